// What the manual's examples take for granted. A block that names a new file needs a line here.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { elasticBlock, evenlySpaced, laplace } from "../../dist/gallery.js";
import { encodeMatrix } from "../../dist/io.js";
import { writeMatrix } from "../../dist/node.js";

/** Names that a short example may use without a word: the library's, and those of the reader's own data. */
export const READERS_OWN = `
import * as dense from "ritz/dense";
import * as ritz from "ritz";
import { convectionDiffusion, laplace } from "ritz/gallery";
const [A, rows, cols] = [laplace(20, 15), 300, 8];
const wave = (length, j) => Float64Array.from({ length }, (_, i) => Math.cos(i * i * j));
const [b, b1, b2, data] = [wave(rows, 1), wave(rows, 2), wave(rows, 3), wave(rows * cols, 1)];
const J = convectionDiffusion([20, 15], { peclet: 0.1 }).A;
const own = { A, L: A, J, b, b1, b2, loads: [b1, b2], re: b1, im: b2, rows, cols, data, samples: { rows, cols, data } };
// That page's own A has two rows.
if (process.argv[2] === "docs/dense.md") Object.assign(own, { b: [3, 3], B: { rows: 2, cols: 1, data: wave(2, 1) } });
Object.assign(globalThis, dense, ritz, own);
`;

/** One orbit for protons and one for neutrons, with a force between them. */
const INTERACTION =
  "1 1 8 8\n1 0 2 5 -1\n2 0 2 5 1\n2 0\n1 1 -4\n2 2 -4\n3 0\n1 1 1 1 0 -2\n2 2 2 2 0 -2\n1 2 1 2 0 -2\n";

const lines = (count, line) => `${Array.from({ length: count }, (_, i) => line(i)).join("\n")}\n`;

export async function writeExampleFiles(folder) {
  const A = laplace(20, 15);
  const { A: K, M, ids } = elasticBlock([6, 2, 2]);
  const matrices = {
    "A.mtx": A,
    "ratings.mtx.gz": A,
    "K.mtx": K,
    "M.mtx": M,
    "G.mtx": M,
    "big.mtx": A,
    // Ranks that share a core take long over the inner solves that a full mass needs.
    "stiffness.mtx": A,
    "mass.mtx": evenlySpaced(A.rows).A,
    "stiffness.mtx.gz": K,
  };
  for (const [name, matrix] of Object.entries(matrices)) await writeMatrix(join(folder, name), matrix);

  const [from, to] = [(i) => i % 60, (i) => (i + (i < 60 ? 1 : 3)) % 60];
  const edges = `from,to\n${lines(120, (i) => `v${from(i)},v${to(i)}`)}`;
  const contents = {
    "model.mat": await matFileOfK(K),
    "job.sti": upperTriangle(K),
    "job.mas": upperTriangle(M),
    "job.dof": lines(ids.length, (i) => ids[i]),
    "edges.csv": edges,
    "friends.csv": edges,
    "edges.txt": lines(120, (i) => `${from(i)} ${to(i)}`),
    "grid.csv": "from,to,weight\nA,B,1\nB,C,2\nC,D,1\nD,A,3\n",
    "b.csv": lines(A.rows, (i) => Math.cos(i)),
    "xy.csv": `x,y\n${lines(A.rows, (i) => `${i % 20},${Math.floor(i / 20)}`)}`,
    "table.csv": `x,y,z\n${lines(100, (i) => [Math.cos(i / 9), Math.sin(i / 9), i / 50])}`,
    "usdb.snt": INTERACTION,
  };
  for (const [name, content] of Object.entries(contents)) writeFileSync(join(folder, name), content);
}

/** ritz names the variable A: an element of type 1 and one byte. */
async function matFileOfK(K) {
  const bytes = Buffer.from(await encodeMatrix(K, { format: "mat" }));
  bytes.write("K", bytes.indexOf("\x01\0\0\0\x01\0\0\0A", 128, "latin1") + 8);
  return bytes;
}

/** As CalculiX writes it. */
function upperTriangle(matrix) {
  const { indptr, indices, values } = matrix.toCSR();
  const ofRow = (row) =>
    Array.from(indices.subarray(indptr[row], indptr[row + 1]), (col, p) =>
      col > row ? "" : `${col + 1} ${row + 1} ${values[indptr[row] + p].toExponential(16)}\n`,
    );
  return Array.from({ length: matrix.rows }, (_, row) => ofRow(row).join("")).join("");
}
