export * from "./examine";
export * from "./patterns";
export * from "./slices";
