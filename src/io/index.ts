export type { ReadFormat, ReadOptions } from "./options.js";
export { decodeDofMap, decodeMatrix, type FileData, type MatrixFile } from "./read.js";
