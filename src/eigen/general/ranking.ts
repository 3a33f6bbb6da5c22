// Which eigenvalues are asked for, as a measure on the complex plane.

/** The wanted values are those of least `distance`. Moving a point changes its distance by no more than the move. */
export interface Ranking {
  readonly kind: "magnitude" | "largest" | "smallest" | "nearest";
  distance(re: number, im: number): number;
  /** The upper half of the curve where the distance is `level`. A straight one is cut off at `height`. */
  contour(level: number, height: number): Contour;
}

export interface Contour {
  length: number;
  /** The point this far along. */
  at(along: number): [re: number, im: number];
}

export const EXTREMES: Record<"magnitude" | "largest" | "smallest", Ranking> = {
  magnitude: { kind: "magnitude", distance: (re, im) => -Math.hypot(re, im), contour: (level) => arc(0, -level) },
  largest: { kind: "largest", distance: (re) => -re, contour: (level, length) => ({ length, at: (t) => [-level, t] }) },
  smallest: { kind: "smallest", distance: (re) => re, contour: (level, length) => ({ length, at: (t) => [level, t] }) },
};

export function nearest(target: number): Ranking {
  return { kind: "nearest", distance: (re, im) => Math.hypot(re - target, im), contour: (level) => arc(target, level) };
}

function arc(centre: number, radius: number): Contour {
  return {
    length: Math.PI * radius,
    at: (t) => [centre + radius * Math.cos(t / radius), radius * Math.sin(t / radius)],
  };
}
