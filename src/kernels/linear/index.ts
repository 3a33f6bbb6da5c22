export * from "./conjugate";
export * from "./single-band";
