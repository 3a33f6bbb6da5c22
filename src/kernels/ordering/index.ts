export * from "./dissect";
export { widestLevel } from "./graph";
export * from "./minimum-degree";
export { quotientGraphBytes } from "./quotient-graph";
