// ritz's analysis of a pattern, which the package does not export. fill.js bundles this file.
import { analyze } from "../src/factor/symmetric.js";
import { drive } from "../src/runtime/driver.js";

export const predictFactor = (pattern) => drive({}, (run) => analyze(run, pattern));
