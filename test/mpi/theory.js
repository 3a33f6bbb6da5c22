// Runs on three ranks: what passes between them, and what sets each distributed algorithm apart.
import assert from "node:assert/strict";
import { identity } from "../../src/dense/small.js";
import { convectionDiffusion } from "../../src/gallery/convection.js";
import { eigsh, SparseMatrix, solve } from "../../src/index.js";
import { matrixPowers } from "../../src/krylov/matrix-powers.js";
import { solveSmall } from "../../src/linear/small-systems.js";
import { growForIlu } from "../../src/mpi/ca-ilu.js";
import { gallery, qr } from "../../src/mpi/index.js";
import { Overlap } from "../../src/mpi/overlap.js";
import { world } from "../../src/mpi/world.js";
import { arena } from "../../src/runtime/arena.js";
import { Run } from "../../src/runtime/run.js";
import { compose } from "../../src/space/operator.js";
import { Space } from "../../src/space/space.js";
import { entryAt } from "../../src/sparse/csr.js";
import { cases as dataCases } from "./data.js";
import { assertClose, distribute, partOf, rank, runCases, size, sum, wave } from "./support.js";
import { watchTraffic } from "./traffic.js";

const traffic = watchTraffic();
const { A } = gallery("laplace:30x60");
const b = partOf(A, wave(A.rows));
const neighbours = Number(rank > 0) + Number(rank < size - 1);

/** What is counted between each progress report and the next. */
async function perIteration(call) {
  const marks = [];
  await call(({ products }) => marks.push({ ...traffic, products })).catch((error) =>
    assert.equal(error.reason, "maxIterations"),
  );
  return marks
    .slice(1)
    .map((mark, i) => Object.fromEntries(Object.keys(mark).map((name) => [name, mark[name] - marks[i][name]])));
}
const solving = (options) =>
  perIteration((onProgress) => solve(A, b, { preconditioner: "none", maxIterations: 30, onProgress, ...options }));
const total = (steps, name) => steps.reduce((count, step) => count + step[name], 0);

const cases = {};
for (const [method, sums, hiddenSums] of [
  ["cg", 2, 0],
  ["cg-single-reduction", 1, 0],
  ["cg-pipelined", 0, 1],
]) {
  cases[`${method} takes ${sums + hiddenSums} sums a step`] = async () => {
    const steps = await solving({ method, signal: new AbortController().signal });
    assert.equal(steps.length, 29);
    for (const step of steps)
      assert.deepEqual(step, { sums, hiddenSums, messages: neighbours, exchanges: 1, products: 1, delay: 0 });
  };
}

cases["s-step GMRES takes one exchange and two sums for s steps"] = async () => {
  const steps = await solving({ method: "s-step-gmres", s: 5, orthogonalization: "bcgs-pip2", maxIterations: 50 });
  const later = steps.slice(19, 39);
  const counts = ["products", "messages", "sums"].map((name) => total(later, name));
  assert.deepEqual(counts, [20, 4 * neighbours, 8]);
};

for (const [preconditioner, side, basis] of [
  ["ca-ilu0", "right", "newton"],
  ["ca-ilu0", "left", "chebyshev"],
  ["jacobi", "left", "newton"],
]) {
  cases[`s-step GMRES with ${preconditioner} on the ${side} takes one exchange for s steps`] = async () => {
    const { A } = gallery(preconditioner === "jacobi" ? "oscillator:40" : "convection:40x75,peclet=0.1");
    const options = { method: "s-step-gmres", preconditioner, side, basis, s: 4, tol: 1e-11, maxIterations: 20 };
    const b = partOf(A, wave(A.rows));
    const steps = await perIteration((onProgress) => solve(A, b, { ...options, onProgress }));
    assert.deepEqual(
      ["products", "messages"].map((name) => total(steps.slice(3, 15), name)),
      [12, 3 * neighbours],
    );
    // A wrong basis would part the method's own estimate from the true residual.
    const { partial } = await solve(A, b, { ...options, side: "right", maxIterations: 12 }).catch((error) => error);
    assertClose([partial.history.at(-1) / partial.residual], [1], 1e-6);
  };
}

/** Ten steps by the kernel, three to an exchange, against ten single ones. */
function assertSamePowers(whole) {
  const [{ spread }, run] = [distribute(whole), new Run(1, 0)];
  const space = new Space(run, spread.rows.rows, spread.rows);
  const operator = spread.operator(space, space, { scale: 0.25, scope: run.scope, counted: false });
  const site = { space, scope: run.scope, subject: { operator, symmetric: () => false }, steps: 3 };
  const steps = Array.from({ length: 10 }, (_, j) => ({ product: 1, current: -0.9, previous: j > 0 ? -0.3 : 0 }));
  const [V, W] = [space.block(11), space.block(11)];
  space.randomize(V.column(0));
  space.copy(W.column(0), V.column(0));
  const M = spread.precondition(site, 0.25, { name: "ca-ilu0" });
  for (const [side, both] of Object.entries({ left: compose(M, operator), right: compose(operator, M) })) {
    const before = traffic.exchanges;
    M.powersOn(side)(steps, V);
    assert.equal(traffic.exchanges - before, 4);
    matrixPowers(both, steps, W);
    assertClose(V.entries(10), W.entries(10), 1e-12 * space.largest(W.entries(10)));
  }
}

cases["the powers of a preconditioned matrix are those of single steps"] = () => {
  const n = 900;
  const i = Array.from({ length: 4 * n }, (_, t) => t >> 2);
  const j = i.map((row, t) => (t % 4 === 0 ? row : Math.abs(row + Math.round(9 * Math.sin(t * t))) % n));
  assertSamePowers(
    SparseMatrix.fromTriplets(
      n,
      n,
      i,
      j,
      i.map((_, t) => (t % 4 === 0 ? 4 : -1)),
    ),
  );
  assertSamePowers(convectionDiffusion([30, 60], { peclet: 0.2 }).A);
};

cases["a step of CA-ILU(0) reads two more lines of a grid"] = () => {
  const { spread } = A;
  const overlap = new Overlap(spread);
  assert.equal(growForIlu(overlap, 3, Infinity).depth, 3);
  assert.equal(overlap.layers.flatMap(({ rows }) => [...rows]).length, 30 * (2 * 3 + 1) * neighbours);
  assert.equal(growForIlu(new Overlap(spread), 3, 2 * 30 * 5).depth, 2);
};

cases["a filter on small shares takes one exchange for many products"] = async () => {
  const before = traffic.exchanges;
  const { stats } = await eigsh(A, { k: 2, transform: "chebyshev" });
  assert.ok(3 * (traffic.exchanges - before) < stats.products, `${traffic.exchanges - before} for ${stats.products}`);
};

cases["s-step Lanczos takes one exchange and two sums for s steps"] = async () => {
  const options = { k: 2, tol: 1e-3, method: "lanczos", transform: "none", basisSize: 60 };
  const phases = [];
  const steps = await perIteration((mark) => {
    const onProgress = (progress) => phases.push(progress.phase) && mark(progress);
    return eigsh(A, { ...options, s: 5, onProgress });
  });
  // The probe takes a sum more, to deflate.
  for (const [phase, expected] of Object.entries({ iterate: 2, verify: 3 })) {
    const whole = steps.filter(({ products }, i) => products === 5 && phases[i] === phase && phases[i + 1] === phase);
    assert.ok(whole.length >= 10);
    for (const { messages, sums } of whole.slice(1)) assert.deepEqual([messages, sums], [neighbours, expected]);
  }
};

cases["a rank's threads change no bit"] = async () => {
  // Threads start at 20,000 entries an operation.
  const { A } = gallery("laplace:40x40x39");
  const b = partOf(A, wave(A.rows));
  const results = [];
  for (const threads of [1, 2 + (rank % 2)]) {
    const { x, stats } = await solve(A, b, { threads, tol: 1e-2 });
    const { partial } = await eigsh(A, { k: 1, threads, maxIterations: 3 }).catch((error) => error);
    assert.equal(stats.threads, threads);
    results.push([x, partial.values, partial.stats.products]);
  }
  assert.deepEqual(...results);
};

cases["TSQR is a tree"] = async () => {
  const before = traffic.messages;
  await qr({ rows: 20, cols: 3, data: wave(60, 1 + rank) }, { method: "tsqr", passes: 1 });
  assert.equal(sum([traffic.messages - before])[0], 2 * (size - 1));
};

cases["overlap and a coarse space each save iterations"] = async () => {
  const count = async (settings) =>
    (await solve(A, b, { method: "cg", preconditioner: { name: "ict", drop: 0, ...settings } })).iterations;
  const [blocks, overlapping] = [await count({}), await count({ overlap: 4 })];
  assert.ok(overlapping < 0.7 * blocks, `${overlapping} and ${blocks}`);
  const weak = async (coarse) =>
    (await solve(A, b, { method: "cg", preconditioner: { name: "jacobi", coarse } })).iterations;
  const [plain, corrected] = [await weak(0), await weak(16)];
  assert.ok(corrected < 0.5 * plain, `${corrected} and ${plain}`);
  return { blocks, overlapping, plain, corrected };
};

/** The largest difference between the matrix and L·U on the matrix's pattern, and the exchanges of one application. */
function defectOf(whole, name) {
  const [{ spread }, n, run] = [distribute(whole), whole.rows, new Run(1, 0)];
  const space = new Space(run, spread.rows.rows, spread.rows);
  const M = spread.precondition({ space, scope: run.scope, subject: { symmetric: () => false } }, 1, { name });
  const [X, Y, inverse] = [space.block(n), space.block(n), identity(n)];
  const { firstRow, rows } = spread.rows;
  for (let j = 0; j < n; j++) X.entries(j).set(inverse.data.subarray(j * n + firstRow, j * n + firstRow + rows));
  const before = traffic.exchanges;
  M.apply(X, Y);
  const exchanges = traffic.exchanges - before;
  inverse.data.fill(0);
  for (let j = 0; j < n; j++) inverse.data.set(Y.entries(j), j * n + firstRow);
  const { data } = solveSmall({ ...inverse, data: sum(inverse.data) }, identity(n));
  const defects = data.map((entry, at) => {
    const given = entryAt(whole.csr, at % n, Math.floor(at / n));
    return given === 0 ? 0 : Math.abs(entry - given);
  });
  return { defect: defects.reduce((a, b) => Math.max(a, b)), exchanges };
}

cases["CA-ILU(0) is an ILU(0) of the whole matrix, with one exchange"] = () => {
  const whole = convectionDiffusion([7, 23], { peclet: 0.3 }).A;
  const { defect, exchanges } = defectOf(whole, "ca-ilu0");
  assert.ok(defect < 1e-11, String(defect));
  assert.equal(exchanges, 1);
  assert.ok(defectOf(whole, "ilu0").defect > 0.5);
};

cases["a throw leaves no message on its way"] = () => {
  const [before, run] = [arena().used, new Run(1, 0)];
  const space = new Space(run, A.localRows, A.spread.rows);
  const operator = A.spread.operator(space, space, { scale: 1, scope: run.scope, counted: false });
  const { exchanges } = traffic;
  const unusable = { cols: 1, columnPointer: () => assert.fail("during") };
  assert.throws(() => operator.apply(space.block(1), unusable), /during/);
  assert.equal(traffic.exchanges, exchanges + 1);
  assert.throws(() => world().sum(Float64Array.of(1), unusable.columnPointer), /during/);
  run.scope.release();
  assert.equal(arena().used, before);
};

cases["messages lie past 2 GiB of the arena"] = async () => {
  const options = { method: "cg-pipelined", preconditioner: { name: "jacobi" }, tol: 1e-2 };
  const { x } = await solve(A, b, options);
  // Whatever gaps there are below go first.
  const filler = [arena().allocate(2 ** 31, "A test")];
  while (filler.at(-1) < 2 ** 31) filler.push(arena().allocate(64, "A test"));
  assert.deepEqual((await solve(A, b, options)).x, x);
  for (const pointer of filler) arena().free(pointer);
};

await runCases({ ...cases, ...dataCases });
