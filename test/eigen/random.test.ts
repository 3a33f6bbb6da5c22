import { expect, test } from "vitest";
import { ConvergenceError } from "../../src/index.js";
import { diceOf, differentialTest } from "../support/differential.js";
import { needsLapack } from "../support/lapack.js";
import { randomCall } from "./random-check.js";

differentialTest("eigsh", 100, [43, 589, 929, 1103, 2400, 2811, 4292, 4527, 5796, 5972], randomCall);

test("the probe does not take a length lost in M's null space for the end of the space", async (context) => {
  needsLapack(context);
  // The shift is so far out that the wanted values differ in the sixth digit of their images.
  const { label, run, check } = randomCall(diceOf(9193), 9193);
  expect(label).toMatch(/hidden null space.*verify:probe/);
  await run().then(check, (error) => expect(error).toBeInstanceOf(ConvergenceError));
});
