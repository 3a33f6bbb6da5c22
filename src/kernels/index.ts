// The kernels that JavaScript may call. The build turns their signatures into the `Kernels` interface.
export * from "./blocks";
export { gemm } from "./gemm";
export { useScratch } from "./scratch";
