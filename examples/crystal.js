// The lowest band of a ring of five wells, from five orbitals that each sit in one well.
import { eigsh } from "ritz";
import { compressedModes, kronigPenney } from "ritz/gallery";

const { A, coordinates } = kronigPenney(250);
const { modes, values } = await compressedModes(A, 5, { method: "l1" });
const band = await eigsh(A, { k: 5 });

const centres = modes.map((mode) => coordinates.data[mode.indexOf(Math.max(...mode))].toFixed(0));
console.log(`Orbitals at ${centres.join(" ")}`);
console.log(`The band starts at ${values[0].toFixed(2)}; exactly ${band.values[0].toFixed(2)}`);
