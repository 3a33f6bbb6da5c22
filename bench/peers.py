"""Times one established solver on one workload and prints a line of JSON: `peers.py WORKLOAD PEER`.

peers.js chooses the Python and the launcher. Set-up, ordering and factorization are timed; building the matrix is not.
"""
import glob, gzip, inspect, json, os, sys, time
from pathlib import Path
import numpy as np, scipy.sparse as sp, scipy.sparse.linalg as sl

TOL = 1e-8

def band(n, off, mid): return sp.diags([off, mid, off], [-1, 0, 1], shape=(n, n), dtype=float)

def grid(*sides):
    A = band(sides[0], -1, 2)
    for n in sides[1:]: A = sp.kronsum(A, band(n, -1, 2))
    return A.tocsr()

def convection(sides, peclet):
    A = grid(*sides)
    return (A + peclet * (sp.tril(A, -1) - sp.triu(A, 1))).tocsr()

def graph(name):
    lines = gzip.open(Path(os.environ["RITZ_MATRICES"]) / "graph" / name, "rt").read().split("\n")
    n = int(lines[0].split()[0])
    e = np.array([(i, int(j) - 1) for i in range(n) for j in lines[1 + i].split()])
    W = sp.csr_matrix((np.ones(len(e)), (e[:, 0], e[:, 1])), shape=(n, n))
    return (sp.diags(np.ravel(W.sum(1))) - W).tocsr()

def plate(a, b):
    stiff, mass = (lambda n: band(n, -1, 2)), (lambda n: band(n, 1 / 6, 4 / 6))
    return dict(A=(sp.kron(stiff(a), mass(b)) + sp.kron(mass(a), stiff(b))).tocsr(), M=sp.kron(mass(a), mass(b)).tocsr(), k=20)

def scattered(rows, cols, each):
    state, draws = 1, np.empty(2 * rows * each)
    for i in range(len(draws)): draws[i] = state = state * 48271 % 2147483647
    places, values = (draws / 2147483647).reshape(2, -1)
    return sp.csr_matrix((2 * values - 1, (np.arange(rows * each) // each, (cols * places).astype(int))), shape=(rows, cols))
def block(*cells, young=2e11, poisson=0.3, density=7600):
    """Cubic trilinear bricks, clamped at x = 0, with each node's three unknowns together."""
    h, shear = 1 / cells[0], young / (2 + 2 * poisson)
    lame = 2 * shear * poisson / (1 - 2 * poisson)
    def along(axis, left, right):
        n = cells[axis]
        mean, rise = (sp.diags(pair, [0, 1], shape=(n, n + 1), dtype=float) for pair in ([0.5, 0.5], [-1, 1]))
        X = h * (rise / h if left else mean).T @ (rise / h if right else mean)
        if not (left or right): X = X + h / 12 * rise.T @ rise
        return X.tocsr()[axis == 0:, axis == 0:]
    def term(a, b, da=None, db=None):
        x, y, z = (along(axis, axis == da, axis == db) for axis in range(3))
        return sp.kron(sp.kron(z, sp.kron(y, x, "coo"), "coo"), sp.coo_matrix(([1.0], ([a], [b])), shape=(3, 3)), "csr")
    K = sum(lame * term(a, b, a, b) + shear * (term(a, b, b, a) + term(a, a, b, b)) for a in range(3) for b in range(3))
    M = density * sum(term(a, a) for a in range(3))
    # A finite-element program stores whole 3×3 blocks, which lets an ordering treat a node as one.
    K = K.tobsr((3, 3)).tocsr(); K.sort_indices()
    return dict(A=K, M=M, k=20)

WORKLOADS = {
    "block": lambda: block(67, 24, 19),
    "squares": lambda: dict(A=sp.diags(np.arange(1, 10001.0) ** 2).tocsr(), k=100),
    "cube": lambda: dict(A=grid(30, 30, 30), k=20),
    "box": lambda: dict(A=grid(58, 60, 62), k=20),
    "plate": lambda: plate(500, 510),
    "interior": lambda: dict(A=grid(38, 40, 42), k=20, sigma=1.0),
    "internet": lambda: dict(A=graph("as-22july06.graph.gz"), k=51, singular=True),
    "mesh": lambda: dict(A=graph("mdual.graph.gz"), k=11, singular=True),
    "convection": lambda: dict(A=convection((45, 47, 48), 0.1), k=10),
    "poisson": lambda: dict(A=grid(100, 100, 100), rtol=1e-8),
    "gmres": lambda: dict(A=grid(100, 100, 100), rtol=1e-6),
    "svds": lambda: dict(A=scattered(100000, 20000, 10), k=20),
    "tall": lambda: dict(V=np.asfortranarray(np.random.default_rng(1).standard_normal((10**6, 32)))),
}
PETSC_OPTIONS = {
    "slepc": "-eps_smallest_real",
    "slepc-cholmod": "-st_type sinvert -st_ksp_type preonly -st_pc_type cholesky -st_pc_factor_mat_solver_type cholmod",
    "slepc-mumps": "-st_type sinvert -st_ksp_type preonly -st_pc_type cholesky -st_pc_factor_mat_solver_type mumps",
    "slepc-amg": "-eps_type lobpcg -eps_smallest_real -st_ksp_type preonly -st_pc_type hypre",
    "petsc-cg": "-ksp_type cg -pc_type none",
    "petsc-gamg": "-ksp_type cg -pc_type gamg -ksp_norm_type unpreconditioned",
    "petsc-hypre": "-ksp_type cg -pc_type hypre -pc_hypre_boomeramg_coarsen_type HMIS -pc_hypre_boomeramg_interp_type ext+i "
                   "-pc_hypre_boomeramg_P_max 4 -pc_hypre_boomeramg_agg_nl 1 -ksp_norm_type unpreconditioned",
    "petsc-gmres": "-ksp_type gmres -ksp_gmres_restart 60 -pc_type none",
}

def shift(w): return w.get("sigma", -1e-5 if w.get("singular") else 0.0)

def timed(run):
    start = time.perf_counter(); result = run()
    return time.perf_counter() - start, result

def with_petsc(w, peer):
    for name in ("petsc", "slepc"):
        home = os.environ.setdefault(f"{name.upper()}_DIR", sorted(glob.glob(f"/usr/lib/{name}dir/*/*-real"))[-1])
        sys.path.append(f"{home}/lib/python3/dist-packages")
    from petsc4py import PETSc
    from slepc4py import SLEPc
    world, n = PETSc.COMM_WORLD, w["A"].shape[0]
    lo, hi = n * world.rank // world.size, n * (world.rank + 1) // world.size
    def mat(A):
        rows = A[lo:hi]; X = PETSc.Mat().createAIJ(((hi - lo, n), (hi - lo, n)), csr=(rows.indptr, rows.indices, rows.data))
        X.setOption(PETSc.Mat.Option.SYMMETRIC, True); return X
    PETSc.Options().insertString(PETSC_OPTIONS[peer]); A = mat(w["A"])
    if "rtol" in w:
        x, b = A.createVecs(); x.set(1); A.mult(x, b); x.set(0)
        ksp = PETSc.KSP().create(); ksp.setOperators(A); ksp.setTolerances(rtol=w["rtol"]); ksp.setFromOptions()
        result = dict(seconds=timed(lambda: ksp.solve(b, x))[0], iterations=ksp.its)
    else:
        eps = SLEPc.EPS().create(); eps.setOperators(A, mat(w["M"]) if "M" in w else None)
        eps.setProblemType(SLEPc.EPS.ProblemType.GHEP if "M" in w else SLEPc.EPS.ProblemType.HEP)
        deflate = w.get("singular") and "sinvert" not in PETSC_OPTIONS[peer]
        if deflate: ones = A.createVecRight(); ones.set(1); eps.setDeflationSpace([ones])
        k = w["k"] - bool(deflate); eps.setDimensions(k); eps.setTolerances(TOL, 10**6)
        if "sinvert" in PETSC_OPTIONS[peer]: PETSc.Options()["eps_target"] = shift(w)
        eps.setFromOptions(); seconds = timed(eps.solve)[0]
        result = dict(seconds=seconds, values=[0.0] * bool(deflate) + sorted(eps.getEigenvalue(i).real for i in range(min(k, eps.getConverged()))))
    result["version"] = ".".join(map(str, PETSc.Sys.getVersion()))
    return result if world.rank == 0 else None

def with_scipy(w, peer):
    if peer == "numpy-qr": return dict(seconds=timed(lambda: np.linalg.qr(w["V"]))[0])
    if peer == "numpy-cholqr2":
        def run(V=w["V"]):
            from scipy.linalg import blas, cholesky
            for copy in (True, False): V = blas.dtrmm(1, np.linalg.inv(cholesky(V.T @ V)), V, side=1, overwrite_b=not copy)
        return dict(seconds=timed(run)[0])
    if peer in ("scipy-arpack", "scipy-propack"):
        # svds squares the tolerance for ARPACK, and PROPACK's default basis is too short to converge.
        options = dict(tol=TOL**0.5) if peer == "scipy-arpack" else dict(tol=TOL, solver="propack", maxiter=1000)
        seconds, (_, values, _) = timed(lambda: sl.svds(w["A"], w["k"], **options))
        return dict(seconds=seconds, values=sorted(values, reverse=True))
    if peer == "scipy-eigs":
        seconds, (values, _) = timed(lambda: sl.eigs(w["A"], w["k"], tol=TOL))
        return dict(seconds=seconds, values=sorted(values.real))
    if peer == "scipy-cg":
        b = w["A"] @ np.ones(w["A"].shape[0])
        name = "rtol" if "rtol" in inspect.signature(sl.cg).parameters else "tol"
        return dict(seconds=timed(lambda: sl.cg(w["A"], b, atol=0, **{name: w["rtol"]}))[0])
    options = dict(which="SA", maxiter=10**6) if peer == "scipy" else dict(sigma=shift(w))
    seconds, (values, _) = timed(lambda: sl.eigsh(w["A"], w["k"], M=w.get("M"), tol=TOL, **options))
    return dict(seconds=seconds, values=sorted(values))

workload, peer = sys.argv[1:3]
result = (with_petsc if peer in PETSC_OPTIONS else with_scipy)(WORKLOADS[workload](), peer)
if result: print(json.dumps(dict(workload=workload, peer=peer, **result)))
