"""`write FOLDER` saves known matrices in every way that SciPy and NumPy can. `read FILE...` opens what ritz wrote.

Both print JSON with each file's entries.
"""
import json
import os
import sys

import numpy as np
import scipy.io
import scipy.sparse as sp


def entries(matrix):
    dense = np.asarray(matrix.toarray() if sp.issparse(matrix) else matrix)
    dense = dense.reshape(len(dense), -1)
    imag = (dense.imag.astype(float) + 0.0).tolist() if np.iscomplexobj(dense) else None
    return {"re": (dense.real.astype(float) + 0.0).tolist(), "im": imag}


def write(folder):
    os.chdir(folder)
    random = np.random.default_rng(1)

    def sample(rows, cols):
        scale = 10.0 ** random.integers(-300, 300, (rows, cols))
        return random.standard_normal((rows, cols)) * scale * (random.random((rows, cols)) < 0.5)

    real, square = sample(6, 4), sample(6, 6)
    complex_ = real + 1j * sample(6, 4)
    lower = np.tril(square + 1j * sample(6, 6), -1)
    small = random.integers(-9, 9, (6, 4))
    files = {}

    def save(name, matrix, saver):
        saver(name, matrix)
        files[name] = entries(matrix)

    kinds = {"real": real, "complex": complex_, "integer": small}
    shapes = {"symmetric": lower.real + lower.real.T, "skew": lower.real - lower.real.T, "hermitian": lower + lower.conj().T}
    for kind, dense in {**kinds, **shapes}.items():
        for form, matrix in {"dense": dense, "sparse": sp.coo_matrix(dense)}.items():
            save(f"{kind}-{form}.mtx", matrix, lambda name, m: scipy.io.mmwrite(name, m, precision=17))
    for kind, dense in {**kinds, "logical": small > 0, "single": (small / 3).astype("f4")}.items():
        forms = {form: sp.coo_matrix(dense).asformat(form) for form in ["csr", "csc", "coo", "dia"]}
        forms["bsr"] = sp.bsr_matrix(dense, blocksize=(3, 2))
        for packed in [False, True]:
            for form, matrix in forms.items():
                save(f"{kind}-{form}-{packed}.npz", matrix, lambda name, m: sp.save_npz(name, m, packed))
            for form, matrix in {"dense": dense, "sparse": forms["csc"]}.items():
                variables = lambda m: {"K": m, "title": "text", "tol": 1e-8, "b": np.ones(6)}
                save(f"{kind}-{form}-{packed}.mat", matrix, lambda name, m: scipy.io.savemat(name, variables(m), do_compression=packed))
    problem = lambda m: {"Problem": {"name": "x", "A": m, "Zeros": m * 0, "aux": {"coord": square}}}
    save("problem.mat", sp.csc_matrix(real), lambda name, m: scipy.io.savemat(name, problem(m)))
    for dtype in ["<f8", ">f8", "f4", "f2", "i1", "<i2", ">i4", "i8", "u1", "u8", "?", "c8", ">c16"]:
        for order in "CF":
            matrix = (abs(small) if "u" in dtype else small).astype(dtype, order=order)
            save(f"{np.dtype(dtype).name}-{dtype[0] == '>'}-{order}.npy", matrix, np.save)
    save("vector.npy", real[:, 0], np.save)
    save("arrays.npz", real, lambda name, m: np.savez_compressed(name, K=m, b=np.ones(6)))
    coords = lambda m: {"format": b"coo", "shape": m.shape, "data": m.data, "coords": (m.row, m.col)}
    save("coords.npz", sp.coo_matrix(real), lambda name, m: np.savez(name, **coords(m)))
    save("square.txt", square, np.savetxt)
    save("square.csv.gz", square, lambda name, m: np.savetxt(name, m, delimiter=",", header="made by NumPy"))
    save("square.rua", sp.csc_matrix(random.standard_normal((5, 5))), scipy.io.hb_write)
    return files


def read(path):
    texts = lambda array: [str(np.squeeze(text)) for text in np.ravel(array)]
    if path.endswith(".mat"):
        found = scipy.io.loadmat(path)
    elif path.endswith(".npz"):
        found = dict(np.load(path))
        if "format" in found:
            found["A"] = sp.load_npz(path)
    elif path.endswith(".npy"):
        found = {"A": np.load(path)}
    elif path.endswith(".csv"):
        table = np.loadtxt(path, delimiter=",", skiprows=1)
        with open(path) as file:
            if file.readline().startswith("row"):
                values = table[:, 2] + 1j * table[:, 3] if table.shape[1] == 4 else table[:, 2]
                table = sp.coo_matrix((values, tuple(table[:, :2].T.astype(int) - 1)))
        found = {"A": table}
    else:
        found = {"A": scipy.io.mmread(path)}
    result = entries(found["A"] if "A" in found else found["vectors"])
    if "ids" in found:
        result["ids"] = texts(found["ids"])
    if "values" in found:
        result["values"] = np.ravel(found["values"]).tolist()
    return result


print(json.dumps(write(sys.argv[2]) if sys.argv[1] == "write" else {path: read(path) for path in sys.argv[2:]}))
