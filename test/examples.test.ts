import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { root } from "./support/environment.js";

const EXPECTED = {
  // Beam theory gives 414 Hz and 61.3% of the whole mass, of which 96.7% is free to move.
  // Bricks this coarse are some percent too stiff.
  "vibration.js": /^4[1-5]\d Hz, 63% /,
  "buckling.js": /at 230\.3 kN; Euler gives 230\.3 kN/,
  "network.js": /^Ada Ben Cy Di\nEve Flo Gus\nMost current flows through Di\n$/,
  // The radius is uniform from 1.5π to 4.5π, so its fifths have the means 5.7, 7.5, 9.4, 11.3 and 13.2.
  "manifold.js": /: (5\.\d 7\.\d 9\.\d 11\.\d 13\.\d|13\.\d 11\.\d 9\.\d 7\.\d 5\.\d)\n/,
  // n + ½ + √8·(m + ½)
  "quantum-dot.js": /^1\.92 2\.92 3\.9[23] 4\.7[456]\n$/,
  "cavity.js": /^0\.90 GHz; exactly 0\.90\n1\.25 GHz; exactly 1\.25\n$/,
  "nucleus.js": /^J = 0: -12\.000 MeV\nJ = 2: -6\.000 MeV\nJ = 4: -6\.000 MeV\n$/,
  "crystal.js": /^Orbitals at 5 15 25 35 45\nThe band starts at -0\.8[456]; exactly -0\.86\n$/,
};

it.each(readdirSync(join(root, "examples")).filter((name) => name.endsWith(".js")))("%s prints its answer", (name) => {
  expect(EXPECTED).toHaveProperty([name]);
  expect(execFileSync(process.execPath, [join(root, "examples", name)], { encoding: "utf8" })).toMatch(EXPECTED[name]);
});
