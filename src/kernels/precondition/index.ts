export * from "./triangular";
