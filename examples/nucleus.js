// The lowest level of each even spin for two protons and two neutrons: `node examples/nucleus.js [usdb.snt]`.
// Without a file, the force is pairing alone.
import { readFileSync } from "node:fs";
import { eigsh } from "ritz";
import { shellModel } from "ritz/gallery";

const interaction = process.argv[2] && readFileSync(process.argv[2], "utf8");
for (const J of [0, 2, 4]) {
  const { A } = shellModel(2, 2, { interaction, J });
  const { values } = await eigsh(A, { k: 1 });
  console.log(`J = ${J}: ${values[0].toFixed(3)} MeV`);
}
