export { assemble, describeEigenvalues, describeSingularValues, describeSolution } from "./describe.js";
export { describeGraph } from "./describe-graph.js";
export { describeModes } from "./describe-modes.js";
