export * from "./conjugate";
export * from "./powers";
