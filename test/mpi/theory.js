// Runs on three ranks: what passes between them, and what sets each distributed algorithm apart.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { identity } from "../../src/dense/small.js";
import { convectionDiffusion } from "../../src/gallery/convection.js";
import { eigsh, SparseMatrix, solve } from "../../src/index.js";
import { matrixPowers } from "../../src/krylov/matrix-powers.js";
import { solveSmall } from "../../src/linear/small-systems.js";
import { growForIlu } from "../../src/mpi/ca-ilu.js";
import { DistributedMatrix, gallery, qr, readMatrix, readVectors, writeVectors } from "../../src/mpi/index.js";
import { Layout } from "../../src/mpi/layout.js";
import { Overlap } from "../../src/mpi/overlap.js";
import { world } from "../../src/mpi/world.js";
import { readMatrix as readWhole, writeMatrix } from "../../src/node/index.js";
import { arena } from "../../src/runtime/arena.js";
import { Run } from "../../src/runtime/run.js";
import { compose } from "../../src/space/operator.js";
import { Space } from "../../src/space/space.js";
import { entryAt } from "../../src/sparse/csr.js";
import { assertClose, distribute, gather, partOf, rank, runCases, size, sum, times, wave } from "./support.js";
import { watchTraffic } from "./traffic.js";

const traffic = watchTraffic();
const { A } = gallery("laplace:30x60");
const b = partOf(A, wave(A.rows));
const neighbours = Number(rank > 0) + Number(rank < size - 1);
const folder = process.env.RITZ_TEST_FOLDER;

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

cases["the powers of a preconditioned matrix are those of single steps"] = () => {
  const whole = convectionDiffusion([30, 60], { peclet: 0.2 }).A;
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
  // On a grid, a step passes through two lines of 30 rows. A rank's natural order would reach all before it.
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

function assertSame(distributed, whole) {
  const [x, y] = [wave(whole.cols), new Float64Array(distributed.localRows)];
  distributed.apply(x.slice(distributed.firstCol, distributed.firstCol + distributed.localCols), y);
  assertClose(gather(y), times(whole, x), 1e-13);
}

/** Rank 0 writes the file, and the others wait for it. */
async function fileOf(name, write) {
  if (rank === 0) await write(`${folder}/${name}`);
  sum([0]);
  return `${folder}/${name}`;
}

cases["each rank reads its part of a file"] = async () => {
  for (const peclet of [0, 0.3]) {
    const whole = convectionDiffusion([9, 11], { peclet }).A;
    assertSame(await readMatrix(await fileOf(`${peclet}.mtx`, (path) => writeMatrix(path, whole))), whole);
    assertSame(gallery(`convection:9x11,peclet=${peclet}`).A, whole);
    const { indptr, indices, values } = whole.toCSR();
    const integers = Int32Array.of(
      1211216,
      99,
      99,
      values.length,
      ...indptr.subarray(1).map((end, i) => end - indptr[i]),
      ...indices,
    );
    const bytes = Buffer.concat([Buffer.from(integers.buffer).swap32(), Buffer.from(values.buffer).swap64()]);
    assertSame(await readMatrix(await fileOf(`${peclet}.bin`, (path) => writeFileSync(path, bytes))), whole);
    await assert.rejects(
      readMatrix(await fileOf("cut.bin", (path) => writeFileSync(path, bytes.subarray(0, -8)))),
      /cut short/,
    );
  }
  const text = (body) =>
    fileOf("small.mtx", (path) =>
      writeFileSync(path, `%%MatrixMarket matrix coordinate real general\r\n% note\r\n${body}`),
    );
  assertSame(await readMatrix(await text("2 3 1\r\n2 3 5")), SparseMatrix.fromTriplets(2, 3, [1], [2], [5]));
  await assert.rejects(readMatrix(await text("3 3 3\n1 1 1\n2 2 1\n3 4 1\n")), /small.mtx: On rank 2: line 6/);
  await assert.rejects(readMatrix(await text("3 3 3\n1 1 1\n")), /header gives 3 entries, but the file has 1/);
  await assert.rejects(readMatrix(`${folder}/absent.mtx`), /no such file/);
};

cases["the partitioner cuts few edges, and vectors are written in the first order"] = async () => {
  const n = 300;
  const path = Array.from({ length: n }, (_, i) => (i * 101) % n);
  const edges = path.slice(1).flatMap((node, i) => [
    [node, path[i]],
    [path[i], node],
  ]);
  const whole = SparseMatrix.fromTriplets(
    n,
    n,
    edges.map(([i]) => i),
    edges.map(([, j]) => j),
    edges.map(([i, j]) => i + j),
  );
  const scattered = distribute(whole);
  const {
    matrices: [B],
    origin,
  } = DistributedMatrix.partition(scattered);
  const ghosts = (matrix) => sum([matrix.spread.coupling.ghosts.length])[0];
  assert.ok(ghosts(scattered) > 200 && ghosts(B) <= 12, `${ghosts(scattered)} and ${ghosts(B)}`);
  const x = wave(n).map((entry) => entry * 1e-100);
  const [own, y] = [Float64Array.from(origin, (row) => x[row]), new Float64Array(B.localRows)];
  B.apply(own, y);
  for (const name of ["vectors.npy", "vectors.mtx"]) {
    await writeVectors(`${folder}/${name}`, [own, y], origin);
    const written = await readWhole(`${folder}/${name}`);
    assert.deepEqual(times(written, [1, 0]), x);
    assertClose(times(written, [0, 1]), times(whole, x), 1e-112);
    assert.deepEqual(await readVectors(`${folder}/${name}`, origin), [own, y]);
  }
  await assert.rejects(
    writeVectors(
      `${folder}/twice.npy`,
      [own],
      origin.map(() => 0),
    ),
    /every row once/,
  );
};

cases["the partitioner balances any graph, and gathers only a small one"] = () => {
  const [side, n] = [50, 2500];
  const graphs = {
    // Three strips cut 2·side edges.
    grid: [(i) => [i % side > 0 ? i - 1 : i, i >= side ? i - side : i], 3 * side],
    star: [() => [0], n],
    "lone nodes": [(i) => [i], 0],
    triangles: [(i) => [i - (i % 3), i - Number(i % 3 > 0)], 6],
  };
  const evenly = Layout.of;
  for (const [name, [neighboursOf, mostCut]] of Object.entries(graphs)) {
    const nodes = Array.from({ length: n }, (_, i) => i).filter((i) => i % size === rank);
    const edges = nodes.flatMap((i) => neighboursOf(i).map((j) => [i, j].map((node) => (node * 1013) % n)));
    const A = DistributedMatrix.fromTriplets(
      n,
      n,
      ...[0, 1].map((k) => edges.map((edge) => edge[k])),
      edges.map(() => 1),
    );
    let most = 0;
    Layout.of = (rows) => {
      most = Math.max(most, rows);
      return evenly(rows);
    };
    const [B] = DistributedMatrix.partition(A).matrices;
    Layout.of = evenly;
    const [cut] = sum([B.spread.coupling.entries.indices.length]);
    assert.ok(cut <= mostCut && B.localRows <= (1.04 * n) / size, `${name}: ${cut} edges, ${B.localRows} rows`);
    assert.ok(most < n / 2, `${name}: a rank held ${most} nodes`);
  }
};

cases["each rank reads its rows of vectors"] = async () => {
  const [n, first, rows] = [11, [0, 4, 4][rank], [4, 0, 7][rank]];
  const columns = [1, 2].map((j) => Float64Array.from({ length: n }, (_, i) => j * 100 + i));
  const [stacked, interleaved] = [columns.flatMap((x) => [...x]), [...columns[0]].flatMap((x) => [x, x + 100])];
  const npy = (type, order, shape, data) => {
    const header = `{'descr': '<${type}', 'fortran_order': ${order}, 'shape': (${shape})}`;
    return Buffer.concat([
      Buffer.from(`\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`, "latin1"),
      Buffer.from(data.buffer),
    ]);
  };
  const files = [
    [2, npy("f4", "False", "11, 2", Float32Array.from(interleaved))],
    [2, npy("i4", "False", "2, 11", Int32Array.from(stacked))],
    [1, npy("f8", "False", "11,", columns[0])],
    [2, `%%MatrixMarket matrix array real general\n2 11\n${interleaved.join("\n")}`],
    [
      1,
      Buffer.concat([
        Buffer.from(Int32Array.of(1211214, n).buffer).swap32(),
        Buffer.from(columns[0].slice().buffer).swap64(),
      ]),
    ],
  ];
  const read = async (content, length = rows) =>
    readVectors(await fileOf("given", (path) => writeFileSync(path, content)), length);
  for (const [count, content] of files)
    assert.deepEqual(
      await read(content),
      columns.slice(0, count).map((x) => x.slice(first, first + rows)),
    );
  await assert.rejects(read(files[0][1], 3), /11×2, but the vectors must have 9/);
  await assert.rejects(read(files[0][1].subarray(0, -4)), /On rank 2: the file is cut short/);
  await assert.rejects(read("1,2,3"), /ritz convert writes .npy/);
};

cases["a long exchange does not grow the arena"] = () => {
  const lengthOf = (from, to) => (from === 0 ? 2 ** 18 * to : from + to);
  const parcels = [0, 1, 2].map((to) => new Float64Array(lengthOf(rank, to)).map((_, i) => i + to));
  const [memory, { allocate, used }] = [arena(), arena()];
  let most = 0;
  memory.allocate = (...request) => {
    most = Math.max(most, memory.used + request[0] - used);
    return allocate.apply(memory, request);
  };
  for (const [from, parcel] of world().exchange(parcels).entries())
    assert.ok(parcel.length === lengthOf(from, rank) && parcel.every((entry, i) => entry === i + rank));
  memory.allocate = allocate;
  assert.ok(most < 2 ** 21, String(most));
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

await runCases(cases);
