/** An open interval, whose ends may be infinite. */
export type Interval = readonly [from: number, to: number];

/** Which eigenvalues are asked for: those of least `distance`. */
export interface Wanted {
  readonly kind: "smallest" | "largest" | "magnitude" | "nearest";
  /** The point that `"nearest"` measures from. */
  readonly target: number;
  distance(value: number): number;
  /** Where the values with a distance below `level` lie. */
  closerThan(level: number): Interval[];
}

export const EXTREMES: Record<"smallest" | "largest" | "magnitude", Wanted> = {
  smallest: {
    kind: "smallest",
    target: -Infinity,
    distance: (value) => value,
    closerThan: (level) => [[-Infinity, level]],
  },
  largest: {
    kind: "largest",
    target: Infinity,
    distance: (value) => -value,
    closerThan: (level) => [[-level, Infinity]],
  },
  magnitude: {
    kind: "magnitude",
    target: Infinity,
    distance: (value) => -Math.abs(value),
    closerThan: (level) => [
      [-Infinity, Math.min(0, level)],
      [Math.max(0, -level), Infinity],
    ],
  },
};

export function nearest(target: number): Wanted {
  return {
    kind: "nearest",
    target,
    distance: (value) => Math.abs(value - target),
    closerThan: (level) => (level > 0 ? [[target - level, target + level]] : []),
  };
}
