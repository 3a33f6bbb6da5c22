// Runs on three ranks, for theory.js: files, the partitioner and long exchanges, in which no rank may hold the whole.
import assert from "node:assert/strict";
import { closeSync, openSync, writeFileSync, writeSync } from "node:fs";
import { convectionDiffusion } from "../../src/gallery/convection.js";
import { SparseMatrix } from "../../src/index.js";
import { withFile } from "../../src/mpi/file.js";
import { DistributedMatrix, gallery, readMatrix, readVectors, writeVectors } from "../../src/mpi/index.js";
import { Layout } from "../../src/mpi/layout.js";
import { world } from "../../src/mpi/world.js";
import { readMatrix as readWhole, writeMatrix } from "../../src/node/index.js";
import { arena } from "../../src/runtime/arena.js";
import { assertClose, distribute, gather, rank, size, sum, times, wave } from "./support.js";

const folder = process.env.RITZ_TEST_FOLDER;
export const cases = {};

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

cases["a file is read past 4 GiB"] = async () => {
  const path = await fileOf("holes", (path) => {
    const file = openSync(path, "w");
    writeSync(file, "end", 2 ** 32 + 5);
    closeSync(file);
  });
  assert.deepEqual(await withFile(path, async (file) => [...file.read(2 ** 32 + 4, 2)]), [0, "e".charCodeAt(0)]);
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
