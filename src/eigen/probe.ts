import { ThreeTermLanczos } from "../krylov/three-term-lanczos.js";
import type { Geometry } from "../ortho/orthonormalize.js";
import type { Step, Steps } from "../runtime/driver.js";
import { Stop } from "../runtime/errors.js";
import type { Block } from "../space/block.js";
import { columnsOf } from "../space/space.js";
import { strength, type Transform } from "./transforms/transform.js";
import type { Interval } from "./wanted.js";

/**
 * Whether an eigenvector orthogonal to `locked` has its value in one of the intervals.
 *
 * Lanczos runs from a fresh random vector, deflated. A Ritz value beyond an edge proves that a value is missing.
 * Otherwise the run bounds the start vector's weight out there, and goes on until that bound is below the weight that a
 * random vector has on any one direction.
 */
export function* probeFindsMore(
  geometry: Geometry,
  transform: Transform,
  locked: readonly Block[],
  intervals: readonly Interval[],
  progress: Step,
): Steps<boolean> {
  const edges = edgesOf(transform, intervals);
  if (edges.length === 0 || columnsOf(locked) >= geometry.dimension) return false;
  const scope = geometry.space.run.scope.child();
  try {
    const start = geometry.space.block(1, scope);
    transform.sample(start);
    const lanczos = new ThreeTermLanczos(geometry, transform.operator, start, locked, scope);
    if (lanczos.startLength === 0) return false;
    const gain = transform.sampleGain(weakestEdge(transform, intervals));
    const leastWeight = lanczos.leastLikelyWeight(gain);

    for (let nextLook = 1; lanczos.steps < 10_000 + 100 * geometry.dimension; ) {
      lanczos.step();
      if (lanczos.steps >= nextLook || lanczos.exhausted) {
        const weight = Math.max(...edges.map(({ image, side }) => lanczos.weightBeyond(image, side)));
        if (weight < leastWeight || weight === Infinity) return weight === Infinity;
        nextLook = 1.02 * lanczos.steps;
      }
      yield progress;
    }
    throw new Stop("stagnation", "The probe could not rule out a skipped eigenvalue");
  } finally {
    scope.release();
  }
}

/** Whether all values in the intervals map beyond the edges, and the edges within reach, as the probe needs. */
export function canProbe(transform: Transform, intervals: readonly Interval[]): boolean {
  const { pole, centre } = transform;
  const missesPole =
    pole !== undefined && centre !== undefined && intervals.some(([from, to]) => pole <= from || to <= pole);
  return !missesPole && !transform.wantsAllBelow && weakestEdge(transform, intervals) > transform.reach;
}

/** The probe raises an alarm for any eigenvalue of the operator that is stronger than this. */
export function weakestEdge(transform: Transform, intervals: readonly Interval[]): number {
  return Math.min(...edgesOf(transform, intervals).map(({ image }) => strength(transform, image)));
}

function edgesOf({ image, leastImage, centre }: Transform, intervals: readonly Interval[]): Edge[] {
  const edgeAt = (end: number, inward: number): Edge[] =>
    // An end that maps to the centre itself keeps the side on which its interval lies.
    Number.isFinite(end)
      ? [{ image: image(end), side: centre === undefined ? 1 : Math.sign(image(end) - centre) || inward }]
      : [];
  return intervals
    .flatMap(([from, to]) =>
      leastImage ? [{ image: leastImage([from, to]), side: 1 }] : [...edgeAt(from, 1), ...edgeAt(to, -1)],
    )
    .filter((edge) => Number.isFinite(edge.image));
}

interface Edge {
  image: number;
  side: number;
}
