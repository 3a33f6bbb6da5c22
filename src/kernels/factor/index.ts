export { contributionBytes } from "./contribution";
export * from "./equilibrate";
export * from "./fronts";
export { describeMatrix, describeResults, describeTree, describeWorkspace } from "./records";
export * from "./solve";
