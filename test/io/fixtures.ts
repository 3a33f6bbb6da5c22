// Small files of each format, made here so that their content can be read beside the tests.
import { gzipSync } from "node:zlib";
import { packTar } from "modern-tar";
import { SparseMatrix } from "../../src/index.js";
import { encodeMatrix } from "../../src/io/index.js";
import { table } from "./support.js";

/** Every file of `allFixtures` holds this matrix, but for the graphs. */
export const STIFFNESS = table("4 -1 0 0; -1 4.5 -2 0; 0 -2 5 -0.25; 0 0 -0.25 1000");
export const PATH = table("0 1 0 0; 1 0 1 0; 0 1 0 1; 0 0 1 0");

const lower = STIFFNESS.flatMap((row, i) =>
  row.flatMap((value, j) => (value && j <= i ? [[i + 1, j + 1, value]] : [])),
);
const all = STIFFNESS.flatMap((row, i) => row.flatMap((value, j) => (value ? [[i + 1, j + 1, value]] : [])));
const lines = (rows, format) => `${rows.map((row) => format(...row)).join("\n")}\n`;
const inC = (value, digits) => value.toExponential(digits).replace(/e([+-])/, "e$10");

export function harwellBoeing(type, sizes, formats, body, counts = [4, 1, 1, 2, 0]) {
  const integers = (list) => list.map((value) => String(value).padStart(14)).join("");
  return `${"A title".padEnd(72)}KEY\n${integers(counts)}\n${type.padEnd(14)}${integers(sizes)}\n${formats}\n${body.join("\n")}\n`;
}

export function petsc(indexBytes, integers, scalars) {
  const bytes = Buffer.alloc(indexBytes * integers.length + 8 * scalars.length);
  for (const [k, value] of integers.entries()) {
    if (indexBytes === 4) bytes.writeInt32BE(value, 4 * k);
    else bytes.writeBigInt64BE(BigInt(value), 8 * k);
  }
  for (const [k, value] of scalars.entries()) bytes.writeDoubleBE(value, indexBytes * integers.length + 8 * k);
  return bytes;
}

export function petscStiffness(indexBytes) {
  return petsc(
    indexBytes,
    [1211216, 4, 4, 10, 2, 3, 3, 2, ...all.map(([, j]) => j - 1)],
    all.map(([, , value]) => value),
  );
}

export function tar(files) {
  return packTar(
    Object.entries(files).map(([name, body]) => ({ header: { name, size: body.length, mtime: new Date(0) }, body })),
  );
}

export const TEXTS = {
  "k.mtx": `%%MatrixMarket matrix coordinate real symmetric\n% stiffness\n4 4 7\n${lines(lower, (...row) => row.join(" "))}`,
  "k.rsa": harwellBoeing("RSA", [4, 4, 7, 0], "(5I3)           (7I3)           (1P,4D10.3)", [
    "  1  3  5  7  8",
    "  1  2  2  3  3  4  4",
    " 4.000D+00-1.000D+00 4.500D+00-2.000D+00",
    " 5.000D+00-2.500D-01 1.000D+03",
  ]),
  "k.sti": lines(lower, (i, j, value) => `${j} ${i} ${inC(value, 13).padStart(20)}`),
  "k_STIF1.mtx": lines(
    lower,
    (i, j, value) =>
      `${10 * Math.ceil(i / 2)},${2 - (i % 2)}, ${10 * Math.ceil(j / 2)},${2 - (j % 2)},  ${inC(value, 15)}`,
  ),
  "triplets.csv": `row,col,value\n${lines(all, (i, j, value) => `${i - 1},${j - 1},${value}`)}`,
  "dense.tsv": lines(STIFFNESS, (...row) => row.join("\t")),
  "path.graph": "% a path\n4 3\n2\n1 3\n2 4\n3\n",
  "path.txt": "ann bob\nbob ann\nbob cy\ncy bob\ncy di\ndi cy\n",
};

export async function allFixtures() {
  const K = SparseMatrix.fromDense(STIFFNESS);
  const files = Object.fromEntries(Object.entries(TEXTS).map(([name, text]) => [name, Buffer.from(text)]));
  for (const format of ["npz", "npy", "mat", "csv"]) files[`k.${format}`] = await encodeMatrix(K, { format });
  files["k32.petsc"] = petscStiffness(4);
  files["k64.petsc"] = petscStiffness(8);
  files["k.mtx.gz"] = gzipSync(files["k.mtx"]);
  files["k.tar"] = await tar({ "k/k.rsa": files["k.rsa"] });
  files["k.tar.gz"] = gzipSync(await tar({ "k/README.txt": "About k", "k/k.mtx": files["k.mtx"] }));
  return files;
}
