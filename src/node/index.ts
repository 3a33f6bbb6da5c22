export { readMatrix, readMatrixFile } from "./read.js";
