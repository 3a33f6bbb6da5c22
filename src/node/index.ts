export { readMatrix, readMatrixFile } from "./read.js";
export { writeMatrix } from "./write.js";
