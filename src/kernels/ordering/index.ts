export * from "./minimum-degree";
export { quotientGraphBytes } from "./quotient-graph";
