export { countColumns, eliminationBytes, finishCounts, growTree, startCounts, startElimination } from "./elimination";
export * from "./equilibrate";
export { factorTask, nextStage, stageChunk, startTask } from "./fronts";
export { describeMatrix, describeResults, describeWorkspace } from "./records";
export * from "./solve";
export { describeSolve, describeSolver, listRows, placePivots, placeRows } from "./solver";
export * from "./structure";
export * from "./tasks";
export { amalgamate, buildTree, treeLength } from "./tree";
