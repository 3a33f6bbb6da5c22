// The lowest resonances of a metal box of 30 × 20 × 10 cm.
import { eigsh } from "ritz";
import { cavity } from "ritz/gallery";

const { A, M, exact } = cavity([18, 12, 3], { size: [0.3, 0.2, 0.1] });
const { values } = await eigsh(A, { M, k: 2 });

const gigahertz = (value) => ((0.299792458 * Math.sqrt(value)) / (2 * Math.PI)).toFixed(2);
for (const [i, value] of exact(2).entries()) console.log(`${gigahertz(values[i])} GHz; exactly ${gigahertz(value)}`);
