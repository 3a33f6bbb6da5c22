export * from "./sparse-product";
export * from "./triangular";
