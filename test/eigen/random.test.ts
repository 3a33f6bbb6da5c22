import { differentialTest } from "../support/differential.js";
import { randomCall } from "./random-check.js";

differentialTest("eigsh", 100, [43, 589, 929, 1103, 2400, 2811, 4292, 4527, 5796, 5972], randomCall);
