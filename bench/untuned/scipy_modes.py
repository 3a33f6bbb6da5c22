"""Finds SciPy's quickest right mode for one case and prints a line of JSON: `scipy_modes.py CASE_JSON SECONDS A.npz [M.npz]`.

Each mode runs in a child process, which is ended once it is clearly slower than the best so far, or than SECONDS.
"""
import json, multiprocessing, statistics, sys, time, warnings
import numpy as np, scipy.linalg as la, scipy.sparse as sp, scipy.sparse.linalg as sl

TOL, DENSE_UP_TO = 1e-8, 1500
case = json.loads(sys.argv[1])
A, M = (sp.load_npz(path).tocsr() if path else None for path in (sys.argv[3:] + [None])[:2])
n, expected = A.shape[0], np.array(case.get("values", []))
SYMMETRIC_LU = dict(permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=dict(SymmetricMode=True))

def operator(apply): return sl.LinearOperator(A.shape, apply, dtype=A.dtype)

def eigenvalue_modes():
    # An interval is given to SciPy as its middle and the number of values in it.
    k, which = len(expected), case.get("which", "smallest" if case["kind"] == "graph" else None)
    sigma = np.mean(case["interval"]) if "interval" in case else case.get("sigma", -1e-5 if case["kind"] == "graph" else 0.0)
    def run(tol=TOL, **options): return sl.eigsh(A, k, M=M, tol=tol, **options)[0]
    def symmetric_inverse(tol=TOL):
        shifted = A - sigma * (sp.identity(n) if M is None else M)
        return run(tol, sigma=sigma, OPinv=operator(sl.splu(shifted.tocsc(), **SYMMETRIC_LU).solve))
    def dense():
        first = 0 if which == "smallest" else n - k
        return la.eigh(A.toarray(), None if M is None else M.toarray(), subset_by_index=[first, first + k - 1])[0]
    inverses = [("shift-invert, symmetric LU", symmetric_inverse), ("shift-invert", lambda: run(sigma=sigma)),
                # Running to machine precision gives lost copies of a repeated value the time to show.
                ("shift-invert, tol 0", lambda: symmetric_inverse(0))]
    plain = [("eigsh", lambda: run(which="SA" if which == "smallest" else "LA", maxiter=10**6))]
    small = [("dense", dense)] if n <= DENSE_UP_TO else []
    if not which: return inverses
    if which == "largest" or expected[0] < -TOL: return plain + small
    return inverses + plain + small

def singular_value_modes():
    k = len(expected)
    # svds squares the tolerance for ARPACK, and PROPACK's default basis is too short to converge.
    return [("arpack", lambda: sl.svds(A, k, tol=TOL**0.5)[1]),
            ("propack", lambda: sl.svds(A, k, tol=TOL, solver="propack", maxiter=1000)[1])]

b = A @ np.ones(A.shape[1])

def solve_modes():
    def jacobi(): return sp.diags(1 / np.where(A.diagonal() == 0, 1, A.diagonal()))
    def krylov(method, preconditioner): return lambda: method(A, b, rtol=TOL, M=preconditioner(), maxiter=10**5)[0]
    direct = [("splu, symmetric", lambda: sl.splu(A.tocsc(), **SYMMETRIC_LU).solve(b)), ("spsolve", lambda: sl.spsolve(A, b))]
    if abs(A - A.T).max() == 0: iterative = [("cg, Jacobi", krylov(sl.cg, jacobi)), ("cg", krylov(sl.cg, lambda: None))]
    else: iterative = [("bicgstab, Jacobi", krylov(sl.bicgstab, jacobi)),
                       ("gmres, ILU", krylov(sl.gmres, lambda: operator(sl.spilu(A.tocsc()).solve)))]
    return direct + iterative

def is_right(answer):
    if case["kind"] == "solve": return np.linalg.norm(b - A @ answer) <= TOL * np.linalg.norm(b)
    return len(answer) == len(expected) and abs(np.sort(answer) - np.sort(expected)).max() <= 1e-6 * abs(expected).max()

def measure(run, pipe):
    """Sends the median time after each call, or nothing if the mode fails or is wrong."""
    warnings.simplefilter("ignore")
    times = []
    try:
        while len(times) < 5 and sum(times) < 0.3:
            start = time.perf_counter(); answer = run(); times.append(time.perf_counter() - start)
            if not is_right(answer): break
            pipe.send(statistics.median_low(times))
    except (RuntimeError, la.LinAlgError): pass

best = dict(seconds=float(sys.argv[2]), mode=None)
for name, run in dict(solve=solve_modes, svds=singular_value_modes).get(case["kind"], eigenvalue_modes)():
    ours, theirs = multiprocessing.Pipe(False)
    child = multiprocessing.get_context("fork").Process(target=measure, args=(run, theirs)); child.start(); theirs.close()
    seconds = np.inf
    try:
        while ours.poll(1.2 * best["seconds"] + 0.03): seconds = ours.recv()
    except EOFError: pass
    child.kill(); child.join()
    if seconds < best["seconds"]: best = dict(seconds=seconds, mode=name)
print(json.dumps(best))
