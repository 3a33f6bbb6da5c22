export { type ConvectionOptions, convectionDiffusion } from "./convection.js";
export { laplace } from "./laplace.js";
export type { GalleryProblem } from "./problem.js";
export { clustered, evenlySpaced, powers, rod } from "./spectra.js";
export { type SwissRoll, swissRoll } from "./swiss-roll.js";
