// Many of the lowest values, where factoring is cheap: the shift goes among them.
import { describe, expect, it } from "vitest";
import { eigsh } from "../../src/index.js";
import { expectEigenpairs } from "../support/eigenpairs.js";
import { ascending, cycle, cycleValues, diagonal, sequence, tridiagonal } from "../support/matrices.js";

const shiftOf = ({ decisions }) => Number(/shift-invert at (\S+),/.exec(decisions.join())[1]);
const steep = sequence(3000, (i) => (i + 1) ** 0.4);
/** A last entry this large keeps a polynomial filter out of the contest. */
const stiff = (values) => diagonal([...values, 1e9]);

describe("a shift among the lowest values", () => {
  it("takes far fewer solves than one below them", async () => {
    const A = stiff(steep);
    const [among, below] = [await eigsh(A, { k: 50 }), await eigsh(A, { k: 50, transform: "shift-invert" })];
    expectEigenpairs(among, A, steep.slice(0, 50));
    expect(shiftOf(among)).toBeGreaterThan(steep[10]);
    expect(shiftOf(below)).toBeLessThan(steep[0]);
    expect(among.stats.solves).toBeLessThan(0.7 * below.stats.solves);
    expect(among.verified).toBe("inertia");
  });

  const angles = sequence(4000, (j) => ((j + 1) * Math.PI) / 4001);
  const crowded = ascending([...steep, ...Array(200).fill(steep[30] + 1e-3)]);
  const doubled = steep.flatMap((value) => [value, value]);
  const outliers = [-1e-3, 0, 1e-7, ...steep];
  it.each([
    ["repeated values", stiff(doubled), doubled],
    ["a zero", cycle(5000), cycleValues(5000)],
    ["a crowd just above it", stiff(crowded), crowded],
    ["values far below it", stiff(outliers), outliers],
    [
      "a mass",
      tridiagonal(4000),
      angles.map((angle) => (4 * Math.sin(angle / 2) ** 2) / (4 + 2 * Math.cos(angle))),
      tridiagonal(4000, 4, 1),
    ],
  ])("copes with %s", async (_, A, values, M) => {
    const result = await eigsh(A, { k: 50, M });
    expectEigenpairs(result, A, values.slice(0, 50), { M });
    expect(shiftOf(result)).toBeGreaterThan(values[10]);
  });

  it("moves beside zero when copies of that are missing", async () => {
    const values = [...Array(8).fill(0), ...steep];
    const A = stiff(values);
    const result = await eigsh(A, { k: 50 });
    expectEigenpairs(result, A, values.slice(0, 50));
    expect(result.decisions.join()).toMatch(/shift-invert at \d.*shift-invert at -/);
  });

  it("is not used for a probe, which looks only above its shift", async () => {
    const result = await eigsh(stiff(steep), { k: 50, verify: "probe" });
    expect([result.verified, shiftOf(result) < steep[0]]).toEqual(["probe", true]);
  });
});
