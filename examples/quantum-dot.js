// The levels of an elliptical quantum dot, in units of ħω.
import { eigsh } from "ritz";
import { schrodinger } from "ritz/gallery";

const { A, M } = schrodinger([100, 100], { potential: (x, y) => (x * x + 8 * y * y) / 2, size: [9, 5] });
const { values } = await eigsh(A, { M, k: 4 });

console.log(Array.from(values, (energy) => energy.toFixed(2)).join(" "));
