export * from "./francis";
export * from "./householder";
export * from "./products";
