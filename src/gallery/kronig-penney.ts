import { Assembly } from "./assembly.js";
import { checkCounts, checkRoom, type GalleryProblem, gridCoordinates } from "./problem.js";

const [PERIOD, WELLS, WELL_WIDTH] = [50, [5, 15, 25, 35, 45], 3];

/**
 * −½ψ″ + V·ψ by differences on a ring of length 50, where V is five Gaussian wells of depth 1. It is indefinite.
 *
 * @example
 * const { A } = kronigPenney(512);
 */
export function kronigPenney(nodes: number = 512): GalleryProblem {
  checkCounts("kronigPenney", [nodes], [1], 3, "a number of nodes");
  checkRoom("kronigPenney", 10 * nodes);
  const step = PERIOD / nodes;
  const sum = new Assembly(nodes, 5 * nodes);
  for (let node = 0; node < nodes; node++) {
    const depth = WELLS.reduce((total, at) => total + Math.exp(-(((node * step - at) / WELL_WIDTH) ** 2) / 2), 0);
    sum.add([node, (node + 1) % nodes], (i, j) => (i === j ? 0.5 : -0.5) / step ** 2);
    sum.add([node], () => -depth);
  }
  return { A: sum.finish(), coordinates: gridCoordinates([nodes], (node) => node * step) };
}
