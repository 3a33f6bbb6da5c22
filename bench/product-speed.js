// The bytes a second that one thread's sparse product moves, beside a plain read. The data is too large for the caches.
import { laplace } from "../src/gallery/laplace.ts";
import { Run } from "../src/runtime/run.ts";
import { Space } from "../src/space/space.ts";
import { StoredOperator } from "../src/sparse/stored-operator.ts";

function bestSeconds(work) {
  let best = Infinity;
  for (let i = 0; i < 15; i++) {
    const start = performance.now();
    work();
    best = Math.min(best, (performance.now() - start) / 1000);
  }
  return best;
}

const run = new Run(1, 0);
const { csr } = laplace(160, 160, 160);
const space = new Space(run, csr.rows);
const [X, y] = [space.block(12), space.block(1)];
space.randomize(X);
const stream = (8 * csr.rows * X.cols) / bestSeconds(() => space.norms(X));

const values = csr.values.map((value, p) => value + Math.sin(p));
// Moving each column by a few places breaks up the diagonals and keeps the locality of a well-numbered mesh.
const indices = csr.indices.map((column, p) => Math.min(csr.cols - 1, column + (Math.imul(p, 0x9e3779b1) >>> 27)));
const cases = { "a varying stencil": { ...csr, values }, "an unstructured matrix": { ...csr, values, indices } };
const matrices = Object.entries(cases).map(([name, matrix]) => {
  const A = new StoredOperator(space, matrix);
  return { name, rate: (A.storage.bytes + 16 * csr.rows) / bestSeconds(() => A.apply(X.column(0), y)) };
});
console.log(JSON.stringify({ stream, matrices }));
