// Some inner loops are exported only so that they are not inlined: V8 optimizes a function between its calls.
export * from "./bidiagonal";
export * from "./double-double";
export * from "./factorizations";
export * from "./francis";
export * from "./householder";
export { packStrips, useTiles } from "./panels";
export * from "./products";
export * from "./secular";
export * from "./single";
export * from "./stream";
export * from "./sturm";
export * from "./tall";
export * from "./triangular";
export * from "./tridiagonal";
