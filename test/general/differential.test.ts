import { randomCall } from "../eigen/random-check.js";
import { differentialTest } from "../support/differential.js";

differentialTest("Hermitian eigsh", 20, [], (dice, number) => randomCall(dice, number, true));
