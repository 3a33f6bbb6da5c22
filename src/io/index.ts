export type { ReadFormat, ReadOptions } from "./options.js";
export { decodeDofMap, decodeMatrix, type FileData, type MatrixFile } from "./read.js";
export { encodeMatrix, encodeMatrixStream, type WriteOptions } from "./write/encode.js";
export type { WriteFormat } from "./write/formats.js";
