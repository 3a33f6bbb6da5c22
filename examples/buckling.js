// The load at which a pinned column buckles, beside Euler's formula.
import { modes } from "ritz";
import { beam } from "ritz/gallery";

const column = { support: "pinned", length: 3, young: 210e9, inertia: 1e-6 };
const { A: K, geometric } = beam(20, column);
const { loadFactors } = await modes(K, geometric, { buckling: true, k: 1 });

const euler = (Math.PI ** 2 * column.young * column.inertia) / column.length ** 2;
console.log(`Buckles at ${(loadFactors[0] / 1000).toFixed(1)} kN; Euler gives ${(euler / 1000).toFixed(1)} kN`);
