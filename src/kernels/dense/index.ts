export * from "./francis";
export * from "./householder";
export { packStrips, useTiles } from "./panels";
export * from "./products";
