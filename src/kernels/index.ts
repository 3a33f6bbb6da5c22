// The kernels that JavaScript may call. The build turns their signatures into the `Kernels` interface.
export * from "./blocks";
export * from "./dense/index";
export * from "./diagonals";
export * from "./factor/index";
export * from "./gallery/shell-model";
export { gemm } from "./gemm";
export * from "./halo";
export { scanEntries } from "./io/entries";
export * from "./linear/index";
export * from "./ordering/index";
export * from "./precondition/index";
export * from "./row-sweep";
export { useScratch } from "./scratch";
export * from "./sorted-rows";
export * from "./storage/index";
export * from "./symmetric-eigen";
export * from "./wavefront";
