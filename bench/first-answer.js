// From import to the ten lowest eigenpairs of a grid with the given sides, in a fresh process.
const start = performance.now();
const [{ eigsh }, { laplace }] = await Promise.all([import("../dist/index.js"), import("../dist/gallery.js")]);
const sides = process.argv.slice(2).map(Number);
const A = laplace(...sides);
const { values, stats } = await eigsh(A, { k: 10, threads: 2 });
const [seconds, peak] = [(performance.now() - start) / 1000, 1024 * process.resourceUsage().maxRSS];

const { matches, matrixBytes, memoryBound, separableSpectrum } = await import("./workloads/matrices.js");
if (!matches(values, separableSpectrum(sides).slice(0, 10))) throw new Error("The answer is wrong");
const bound = memoryBound(matrixBytes(A) + 8 * A.rows * (30 + 10));
console.log(JSON.stringify({ rows: A.rows, products: stats.products, seconds, peak, bound }));
