import { randomCall } from "../eigen/random-check.js";
import { differentialTest } from "../support/differential.js";
import { randomCall as randomGeneralCall } from "./random-problems.js";

differentialTest("Hermitian eigsh", 20, [], (dice, number) => randomCall(dice, number, true));
differentialTest("eigs", 30, [273, 1802], randomGeneralCall);
