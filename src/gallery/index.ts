export { laplace } from "./laplace.js";
