export * from "./conjugate";
export * from "./powers";
export * from "./single-band";
