// The lowest modes of a steel bracket, and how much of its mass they move when the wall shakes along z.
import { modes } from "ritz";
import { elasticBlock } from "ritz/gallery";

const { A: K, M, ids } = elasticBlock([20, 4, 2], { size: [0.2, 0.04, 0.02] });
const { frequencies, participation } = await modes(K, M, { k: 6, ids });

for (const [i, frequency] of frequencies.entries()) {
  console.log(`${frequency.toFixed(0)} Hz, ${(100 * participation.z.cumulative[i]).toFixed(0)}% of the mass so far`);
}
