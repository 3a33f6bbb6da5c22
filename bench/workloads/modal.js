import { elasticBlock } from "../../dist/gallery.js";
import { modes } from "../../dist/index.js";
import { eigenWorkload } from "./eigen.js";

/** ω² of the clamped block, from SLEPc with CHOLMOD on the matrices that peers.py builds. */
const BLOCK_VALUES = [
  1997644.977, 2981500.921, 20460946.45, 46947939.93, 58439558.26, 65996029.33, 183617796.7, 236669476.3, 275698890.3,
  507248075.2, 574793275.0, 592245182.9, 625847105.1, 970883323.7, 1004709408, 1093355194, 1205382498, 1210509416,
  1327025885, 1416106536,
];

export const MODAL_WORKLOADS = {
  block: eigenWorkload({
    k: 20,
    // 100,500 unknowns
    build: () => elasticBlock([67, 24, 19]),
    solve: ({ A, M }, common) => modes(A, M, { k: 20, ...common }),
    spectrum: () => BLOCK_VALUES,
    peers: ["slepc-cholmod", "slepc-mumps"],
    mustReach: 1.5,
  }),
};
