export type { ReadFormat, ReadOptions } from "./options.js";
export { decodeMatrix, type FileData, type MatrixFile } from "./read.js";
