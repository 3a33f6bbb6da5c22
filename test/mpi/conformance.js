// Runs on every rank: each row of the methods' tables on a distributed matrix, checked against the whole one.
import assert from "node:assert/strict";
import { METHODS as EIGEN_METHODS } from "../../src/eigen/methods/table.js";
import { SYMMETRIC_PRECONDITIONERS } from "../../src/eigen/preconditioning.js";
import { SVDS_METHODS } from "../../src/eigen/svd/options.js";
import { convectionDiffusion } from "../../src/gallery/convection.js";
import { ConvergenceError, eigs, eigsh, SparseMatrix, solve, svds } from "../../src/index.js";
import { METHODS as LINEAR_METHODS } from "../../src/linear/methods/table.js";
import { CHOICES } from "../../src/linear/options.js";
import { DistributedMatrix, DistributedOperator, qr } from "../../src/mpi/index.js";
import { QR_METHODS } from "../../src/ortho/qr/table.js";
import { PRECONDITIONERS } from "../../src/precondition/table.js";
import {
  assertClose,
  distribute,
  distributeAction,
  dot,
  edgesOf,
  gather,
  partOf,
  rank,
  runCases,
  size,
  times,
  wave,
} from "./support.js";

const cube = convectionDiffusion([7, 7, 7], { peclet: 0 });
const sheet = convectionDiffusion([19, 17], { peclet: 0 });
const flow = convectionDiffusion([19, 17], { peclet: 0.4 });
const [Cube, Sheet, Flow] = [distribute(cube.A), distribute(sheet.A), distribute(flow.A)];
const Gapped = distribute(cube.A, { withEmpty: true });

/** `entry(i, j)` on the three middle diagonals. */
function band(rows, cols, entry) {
  const triplets = [[], [], []];
  for (let i = 0; i < rows; i++) {
    for (const j of [i - 1, i, i + 1].filter((j) => j >= 0 && j < cols && entry(i, j) !== 0))
      for (const [k, value] of [i, j, entry(i, j)].entries()) triplets[k].push(value);
  }
  return SparseMatrix.fromTriplets(rows, cols, ...triplets);
}
const string = (n, scale = 1) => band(n, n, (i, j) => scale * (i === j ? 2 : -1));
const tones = (n, k) => Array.from({ length: k }, (_, j) => 2 - 2 * Math.cos(((j + 1) * Math.PI) / (n + 1)));

async function checkPairs(whole, A, options, expected, mass) {
  const result = await eigsh(A, options);
  assertClose(result.values, expected, 1e-8 * Math.max(...expected));
  assert.ok(result.verified);
  assert.equal(result.stats.ranks, size);
  const vectors = result.vectors.map(gather);
  for (const [j, x] of vectors.entries()) {
    const [Ax, Mx] = [times(whole, x), mass ? times(mass, x) : x];
    assertClose(
      Ax.map((entry) => entry / result.values[j]),
      Mx,
      2e-8,
      "residual",
    );
    assertClose(
      vectors.map((y) => dot(y, Mx)),
      vectors.map((_, i) => Number(i === j)),
      1e-9,
      "orthogonality",
    );
    const largest = Math.max(...x.map(Math.abs));
    assert.ok(x.find((entry) => Math.abs(entry) >= 0.999 * largest) > 0, "the sign rule");
  }
  return result;
}

async function checkSolution(whole, A, options) {
  const b = wave(whole.rows);
  const result = await solve(A, partOf(A, b), options);
  const r = times(whole, gather(result.x)).map((entry, i) => entry - b[i]);
  assert.ok(Math.sqrt(dot(r, r) / dot(b, b)) <= 1.001e-8);
  if (options.method) assert.equal(result.method, options.method);
  return result.iterations;
}

const cases = {};
for (const [method, { refinesOnly }] of Object.entries(EIGEN_METHODS)) {
  cases[`eigsh ${method}`] = async () => {
    const start = refinesOnly ? { start: partOf(Cube, new Float64Array(343).fill(1)) } : { k: 5 };
    if (["lanczos-rqi", "multiresolution"].includes(method))
      return assert.rejects(eigsh(Cube, { method, ...start }), /use one of/);
    const result = await checkPairs(cube.A, Cube, { method, ...start }, cube.exact(refinesOnly ? 1 : 5));
    assert.equal(result.method, method);
  };
}
for (const preconditioner of [...SYMMETRIC_PRECONDITIONERS, { name: "ic0", overlap: 1, coarse: 3 }]) {
  cases[`eigsh with ${preconditioner.name ? "schwarz" : preconditioner}`] = async () =>
    void (await checkPairs(cube.A, Gapped, { k: 2, method: "lobpcg", preconditioner }, cube.exact(2)));
}
const all = cube.exact(343);
const requests = {
  filter: [{ k: 7, transform: "chebyshev" }, all.slice(0, 7)],
  largest: [{ k: 4, which: "largest", verify: "probe" }, all.slice(-4)],
  "s-step": [{ k: 7, s: 5, transform: "none" }, all.slice(0, 7)],
  block: [{ k: 7, blockSize: 3 }, all.slice(0, 7)],
  sigma: [{ k: 3, sigma: 1.3, verify: "probe" }, all.slice(4, 7)],
  interval: [{ interval: [0.8, 1.4], verify: "probe" }, all.slice(1, 7)],
  "periodic reorthogonalization": [{ k: 4, method: "lanczos", reorthogonalization: "periodic" }, all.slice(0, 4)],
  "selective reorthogonalization": [{ k: 1, method: "lanczos", reorthogonalization: "selective" }, all.slice(0, 1)],
  folded: [{ k: 1, sigma: 0.4, transform: "folded" }, all.slice(0, 1)],
  magnitude: [{ k: 1, which: "magnitude", verify: "probe" }, all.slice(-1)],
  "inner solves": [{ k: 2, transform: "shift-invert" }, all.slice(0, 2)],
};
for (const [name, [options, expected]] of Object.entries(requests))
  cases[`eigsh, ${name}`] = async () => void (await checkPairs(cube.A, Gapped, options, expected));

cases["eigsh, mass"] = async () => {
  const [K, M] = [string(20), band(20, 20, (i, j) => (i === j ? 4 : 1) / 6)];
  const expected = tones(20, 3).map((tone) => tone / (1 - tone / 6));
  await checkPairs(K, distribute(K), { k: 3, M: distribute(M) }, expected, M);
};
cases["eigsh, fewer rows than ranks, and any scale"] = async () => {
  for (const [n, scale] of [
    [2, 1],
    [30, 1e-200],
    [30, 1e200],
  ])
    await checkPairs(
      string(n, scale),
      distribute(string(n, scale)),
      { k: 2 },
      tones(n, 2).map((tone) => scale * tone),
    );
};
cases["eigsh, half storage"] = async () =>
  void (await checkPairs(cube.A, distribute(cube.A, { storage: "half" }), { k: 4, blockSize: 2 }, all.slice(0, 4)));

for (const [method, { symmetric, inverse }] of Object.entries(LINEAR_METHODS)) {
  cases[`solve ${method}`] = async () => {
    const options = { method, preconditioner: "none" };
    if (inverse) return assert.rejects(checkSolution(sheet.A, Sheet, options), /needs the whole matrix.*Use method/);
    if (!symmetric) await checkSolution(flow.A, Flow, { method });
    return checkSolution(cube.A, Gapped, options);
  };
}
for (const [name, { symmetric, matrixFree }] of Object.entries(PRECONDITIONERS)) {
  cases[`precondition ${name}`] = async () => {
    const overlap = matrixFree || ["jacobi", "ca-ilu0"].includes(name) ? 0 : 2;
    await checkSolution(cube.A, Gapped, { method: "cg", preconditioner: name });
    await checkSolution(sheet.A, Sheet, { method: "cg", preconditioner: { name, overlap } });
    if (!symmetric) await checkSolution(flow.A, Flow, { method: "bicg", preconditioner: { name, overlap } });
  };
}
for (const [option, method, whole, A] of [
  ["recurrence", "cg-single-reduction", cube.A, Gapped],
  ["basis", "s-step-gmres", flow.A, Flow],
  ["orthogonalization", "s-step-gmres", cube.A, Gapped],
]) {
  cases[`solve with each ${option}`] = async () => {
    for (const choice of CHOICES[option])
      await checkSolution(whole, A, { method, preconditioner: "none", [option]: choice });
  };
}
cases["s preconditioned steps at a time"] = async () => {
  const method = "s-step-gmres";
  await checkSolution(cube.A, Gapped, { method, preconditioner: "ca-ilu0", s: 3 });
  await checkSolution(cube.A, Gapped, { method, preconditioner: "jacobi" });
  // Every pivot fails, and the ranks may shift their copies differently.
  const skew = distribute(band(20, 20, (i, j) => i - j));
  const { decisions } = await solve(skew, partOf(skew, wave(20)), { method, preconditioner: "ca-ilu0" });
  assert.match(decisions.join(), /each step takes its own exchanges/);
};
cases["solve for several sides"] = async () => {
  const sides = [1, 2].map((seed) => wave(343, seed));
  for (const method of Object.keys(LINEAR_METHODS).filter(
    (name) => LINEAR_METHODS[name].block && !LINEAR_METHODS[name].inverse,
  )) {
    const { x } = await solve(
      Gapped,
      sides.map((b) => partOf(Gapped, b)),
      { method },
    );
    for (const [j, b] of sides.entries()) assertClose(times(cube.A, gather(x[j])), b, 2e-7, method);
  }
};
cases["solve by default"] = async () => {
  const indefinite = band(60, 60, (i, j) => (i === j ? (i < 50 ? 3 : -3) : -1));
  for (const whole of [sheet.A, flow.A, indefinite]) await checkSolution(whole, distribute(whole), {});
};
cases["solve with each rank's own preconditioner"] = async () => {
  const rows = Sheet.localRows;
  const apply = (x, y) => y.set(x.map((entry) => entry * (1 + 5 * rank)));
  await checkSolution(sheet.A, Sheet, { preconditioner: { rows, cols: rows, apply } });
};
cases["solve with shifts, and least squares"] = async () => {
  const b = wave(sheet.A.rows);
  const shifts = [-1, -0.1];
  const { x } = await solve(Sheet, partOf(Sheet, b), { shifts });
  for (const [j, y] of x.map(gather).entries())
    assertClose(
      times(sheet.A, y).map((entry, i) => entry - shifts[j] * y[i]),
      b,
      1e-6,
    );
  const whole = band(41, 40, (i, j) => (i === j ? 2 : 0.5));
  const A = distribute(whole);
  assertClose(gather((await solve(A, partOf(A, times(whole, wave(40))))).x), wave(40), 1e-6);
};

cases.eigs = async () => {
  const circle = band(40, 40, (i, j) => (i === j ? 2 : i - j));
  const height = 2 * Math.cos(Math.PI / 41);
  const { values, vectors, verified } = await eigs(distribute(circle, { withEmpty: true }), { k: 2 });
  assertClose([...values.re, ...values.im.toSorted()], [2, 2, -height, height], 1e-7);
  assert.equal(verified, "probe");
  const [re, im] = [gather(vectors[0].re), gather(vectors[0].im)];
  assertClose(
    times(circle, re),
    re.map((entry, i) => values.re[0] * entry - values.im[0] * im[i]),
    1e-7,
  );
  const { A, exact } = convectionDiffusion([19, 17], { peclet: 0.1 });
  assertClose((await eigs(distribute(A), { k: 3, which: "smallest" })).values.re, exact(3), 1e-7);
  assertClose((await eigs(distribute(string(2)), { k: 2 })).values.re, [1, 3], 1e-12);
};

cases.svds = async () => {
  for (const [rows, cols] of [
    [81, 80],
    [80, 81],
    [4, 3],
  ]) {
    const n = Math.min(rows, cols);
    const whole = band(rows, cols, (i, j) => (i === j ? 1 : i - j === rows - cols ? -1 : 0));
    const { values, u, v, verified } = await svds(distribute(whole, { withEmpty: true }), { k: 3 });
    assertClose(values, tones(n, n).map(Math.sqrt).reverse().slice(0, 3), 1e-9);
    assert.ok(verified);
    for (const [j, value] of values.entries())
      assertClose(
        times(whole, gather(v[j])),
        gather(u[j]).map((entry) => value * entry),
        1e-7,
      );
  }
};

cases["svds, smallest"] = async () => {
  const A = distribute(band(13, 12, (i, j) => (i === j ? 1 : i > j ? -1 : 0)));
  for (const method of SVDS_METHODS)
    assertClose((await svds(A, { k: 1, which: "smallest", method })).values, tones(12, 1).map(Math.sqrt), 1e-9);
};

for (const method of Object.keys(QR_METHODS)) {
  cases[`qr ${method}`] = async () => {
    for (const [n, withEmpty] of [
      [200, true],
      [6, false],
    ]) {
      const [first, end] = edgesOf(n, withEmpty).slice(rank);
      const [rows, columns] = [end - first, [1, 2, 3, 4, 5].map((seed) => wave(n, seed))];
      const data = Float64Array.from(columns.flatMap((column) => [...column.subarray(first, end)]));
      const { Q, R } = await qr({ rows, cols: 5, data }, { method });
      const q = columns.map((_, j) => gather(Q.data.subarray(j * rows, (j + 1) * rows)));
      for (const [j, column] of columns.entries()) {
        assertClose(
          q.map((x) => dot(x, q[j])),
          q.map((_, i) => Number(i === j)),
          1e-12,
          "QᵀQ",
        );
        assertClose(
          q.map((x) => dot(x, column)),
          R.data.subarray(5 * j, 5 * j + 5),
          1e-11,
          "QᵀV",
        );
        assert.ok(R.data[6 * j] > 0 && R.data.subarray(5 * j + j + 1, 5 * j + 5).every((entry) => entry === 0));
      }
    }
  };
}

cases["matrix-free eigsh"] = async () => {
  const A = distributeAction(cube.A, true);
  await checkPairs(cube.A, A, { k: 5 }, all.slice(0, 5));
  const halve = (x, y) => y.set(x.map((entry) => entry / 2));
  const preconditioner = new DistributedOperator({ rows: A.localRows, cols: A.localRows, apply: halve });
  await checkPairs(cube.A, A, { k: 2, method: "lobpcg", preconditioner }, all.slice(0, 2));
  const [K, M] = [string(12), band(12, 12, (i, j) => (i === j ? 4 : 1) / 6)];
  const expected = tones(12, 2).map((tone) => tone / (1 - tone / 6));
  for (const [a, m] of [
    [distributeAction, distribute],
    [distribute, distributeAction],
  ])
    await checkPairs(K, a(K), { k: 2, M: m(M) }, expected, M);
};
cases["matrix-free solve, eigs and svds"] = async () => {
  await checkSolution(sheet.A, distributeAction(sheet.A, true), { preconditioner: "polynomial" });
  for (const method of [undefined, "bicg"]) await checkSolution(flow.A, distributeAction(flow.A), { method });
  assertClose((await eigs(distributeAction(string(12)), { k: 1 })).values.re, [tones(12, 12)[11]], 1e-8);
  const slope = band(21, 20, (i, j) => (i === j ? 1 : i > j ? -1 : 0));
  assertClose((await svds(distributeAction(slope), { k: 1 })).values, [Math.sqrt(tones(20, 20)[19])], 1e-9);
};
cases["matrix-free misuse"] = async () => {
  const apply = () => {};
  assert.throws(() => new DistributedOperator({ rows: 2, cols: 3, apply }, [rank === 0 ? 9 : 0]), /ghosts\[0\] is 9/);
  await assert.rejects(
    solve(distributeAction(sheet.A), partOf(Sheet, wave(Sheet.rows)), { preconditioner: "ic0" }),
    /matrix-free/,
  );
  if (size === 1) return;
  assert.throws(() => new DistributedOperator({ rows: rank, cols: size - 1 - rank, apply }), /as many columns/);
  const M = new DistributedOperator({ rows: rank === 0 ? Sheet.rows : 0, cols: rank === 0 ? Sheet.rows : 0, apply });
  await assert.rejects(eigsh(Sheet, { M }), /the same rows/);
};

cases["entries from any rank are summed"] = () => {
  const n = 20;
  const elements = Array.from({ length: n + 1 }, (_, e) => e).filter((e) => e % size === rank);
  const entries = elements
    .flatMap((e) => [
      [e - 1, e - 1, 1],
      [e, e, 1],
      [e - 1, e, -1],
      [e, e - 1, -1],
    ])
    .filter(([i, j]) => Math.min(i, j) >= 0 && Math.max(i, j) < n);
  const A = DistributedMatrix.fromTriplets(n, n, ...[0, 1, 2].map((k) => entries.map((entry) => entry[k])));
  const y = new Float64Array(A.localRows);
  A.apply(partOf(A, wave(n)), y);
  assertClose(gather(y), times(string(n), wave(n)), 1e-14);
};

cases["one rank's signal or clock stops all"] = async () => {
  const cancel = new AbortController();
  const onProgress = ({ iteration }) => iteration === 3 && rank === size - 1 && cancel.abort();
  const stops = { aborted: { signal: cancel.signal, onProgress }, timeLimit: { timeLimit: rank === 0 ? 1e-9 : 1e9 } };
  for (const [reason, options] of Object.entries(stops))
    await assert.rejects(
      eigsh(Sheet, options),
      (error) => error instanceof ConvergenceError && error.reason === reason,
    );
};

cases["one rank's bad input throws on all"] = async () => {
  const b = partOf(Sheet, wave(Sheet.rows).fill(Number.NaN, -1));
  await assert.rejects(solve(Sheet, b), { name: "InputError", message: /b holds NaN/ });
  await assert.rejects(eigsh(Flow), /not symmetric: entries/);
  const edge = edgesOf(20)[size - 1] || 1;
  const lopsided = band(20, 20, (i, j) => (i === edge && j === edge - 1 ? 2 : 1));
  await assert.rejects(eigsh(distribute(lopsided)), new RegExp(`not symmetric.*\\(${edge}, ${edge - 1}\\)`));
  await assert.rejects(eigsh(Sheet, { verify: "inertia" }), /distributed. Use verify: "probe"/);
  await assert.rejects(eigsh(Sheet, { M: sheet.A }), /both be distributed/);
  const M = distribute(band(20, 20, (i, j) => (i !== j ? 0 : i === 19 ? -1 : 1)));
  await assert.rejects(eigsh(distribute(string(20)), { M }), /diagonal entry 19 is negative/);
  assert.throws(() => DistributedMatrix.fromTriplets(3, 3, [rank === 0 ? 7 : 0], [0], [1]), { name: "InputError" });
};

await runCases(cases);
