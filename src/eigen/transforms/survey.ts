import type { Eigensystem } from "../../dense/symmetric-eigen.js";
import { ThreeTermLanczos } from "../../krylov/three-term-lanczos.js";
import type { Steps } from "../../runtime/driver.js";
import type { StandardForm } from "./standard.js";

/** One end of the spectrum, seen from that end: values are multiplied by `sign`, so that the wanted ones are lowest. */
export interface EndSurvey {
  sign: 1 | -1;
  /** About the lowest value. */
  lowest: number;
  /** A point with about the asked number of values below it. */
  cut: number;
  /** A bound above all values. */
  highest: number;
  /** False when the steps ran out before they could see that few values, so that `cut` is too high. */
  resolved: boolean;
  /** Asking for one more goes on to the survey's next stage. */
  steps: number;
}

/** Bounds on the whole spectrum, and the estimated number of values below any point. */
export interface WholeSurvey {
  lowest: number;
  highest: number;
  /** Whether the survey saw every distinct value, so that there are only a few. */
  isDiscrete: boolean;
  countBelow(point: number): number;
}

const FIRST_STEPS = 16;
const GROWTH = 1.4;
/** The Ritz values cost the square of the steps, so a survey ends here. */
export const MOST_STEPS = 2000;
/** Ritz values closer than this share of the spectrum, or standing for fewer eigenvalues than that, are copies. */
const [RESOLUTION, WEIGHTLESS] = [1e-8, 1e-8];

/**
 * A short Lanczos run read as a quadrature rule: each Ritz value stands for a number of eigenvalues in proportion to
 * its weight (Lin, Saad and Yang, Approximating spectral densities of large matrices, 2016).
 */
export class Survey {
  private readonly lanczos: ThreeTermLanczos;
  private readonly dimension: number;
  private readonly leastWeight: number;
  private ritz: Eigensystem | undefined;

  constructor({ problem, operator, sample, sampleGain }: StandardForm) {
    const { space, geometry, run } = problem;
    const start = space.block(1);
    sample(start);
    this.dimension = geometry.dimension;
    this.lanczos = new ThreeTermLanczos(geometry, operator, start, [], run.scope);
    this.leastWeight = this.lanczos.leastLikelyWeight(sampleGain(0));
  }

  /** Goes on until it can tell where the `count` outermost values end, with at least `least` of them well inside. */
  *end(sign: 1 | -1, least: number, count: number, mostSteps: number = MOST_STEPS): Steps<EndSurvey> {
    const { lanczos } = this;
    for (let steps = Math.max(FIRST_STEPS, lanczos.steps); ; steps = Math.ceil(GROWTH * steps)) {
      yield* this.advance(steps);
      const nodes = this.nodes(sign);
      const crossing = nodes.findIndex((node, i) => node.below + node.count >= count || i === nodes.length - 1);
      const next = nodes[crossing + 1] ?? nodes[crossing];
      // A node that has converged is a cluster, which more steps would not split.
      const isCluster = nodes[crossing].residual < 0.01 * (next.value - nodes[crossing].value);
      const resolved = crossing >= 2 || isCluster || lanczos.exhausted;
      if (resolved || steps >= Math.min(mostSteps, MOST_STEPS)) {
        return {
          sign,
          lowest: nodes[0].value,
          cut: placeCut(nodes, least, count),
          highest: this.bound(-sign) * sign,
          resolved,
          steps,
        };
      }
    }
  }

  *whole(steps: number): Steps<WholeSurvey> {
    yield* this.advance(steps);
    const nodes = this.nodes(1);
    const [lowest, highest] = [this.bound(1), this.bound(-1)];
    const points = [lowest, ...nodes.map((node) => node.value), highest];
    const counts = [0, ...nodes.map((node) => node.below + node.count / 2), this.dimension];
    const isDiscrete = nodes.every(({ count, residual }) => count * residual < 1e-6 * (highest - lowest));
    return { lowest, highest, isDiscrete, countBelow: (point) => interpolate(points, counts, point) };
  }

  private *advance(steps: number): Steps<void> {
    while (this.lanczos.steps < steps && !this.lanczos.exhausted) {
      this.lanczos.step();
      yield;
    }
  }

  private nodes(sign: number): Node[] {
    if (this.ritz?.values.length !== this.lanczos.steps) this.ritz = this.lanczos.ritzValues();
    const { values, vectors } = this.ritz;
    const coupling = this.lanczos.beta[values.length - 1];
    const resolution = RESOLUTION * (values[values.length - 1] - values[0]);
    const nodes: Node[] = [];
    for (let place = 0, below = 0; place < values.length; place++) {
      const i = sign > 0 ? place : values.length - 1 - place;
      const [value, count] = [sign * values[i], this.dimension * vectors.data[2 * i] ** 2];
      const residual = Math.abs(coupling * vectors.data[2 * i + 1]);
      const last = nodes.at(-1);
      // Without reorthogonalization, a converged value turns up again and again, weightless while on its way.
      if (last && (value - last.value <= resolution || count < WEIGHTLESS)) last.count += count;
      else nodes.push({ value, count, below, residual });
      if (last && value - last.value <= resolution) last.residual = Math.min(last.residual, residual);
      below += count;
    }
    return nodes;
  }

  /** A point below all values for `sign` 1, or above them for −1: beyond it the start vector has too little weight. */
  private bound(sign: number): number {
    const { alpha, beta } = this.lanczos;
    const size = alpha.reduce((most, entry, i) => Math.max(most, Math.abs(entry) + 2 * beta[i]), 0);
    let [inside, outside] = [alpha[0], -sign * 4 * size];
    for (let halving = 0; halving < 50; halving++) {
      const middle = (inside + outside) / 2;
      if (this.lanczos.weightBeyond(middle, -sign) < this.leastWeight) outside = middle;
      else inside = middle;
    }
    return outside;
  }
}

interface Node {
  value: number;
  /** The eigenvalues that it stands for, and those that the nodes before it do. */
  count: number;
  below: number;
  residual: number;
}

function placeCut(nodes: readonly Node[], least: number, count: number): number {
  const cut = interpolate(
    nodes.map((node) => node.below + node.count / 2),
    nodes.map((node) => node.value),
    count,
  );
  // A node may be a cluster, so the cut stays clear of the one that completes the values asked for.
  const last = nodes.findIndex((node, i) => node.below + node.count >= least || i === nodes.length - 1);
  const gap = (nodes[last + 1] ?? nodes[last]).value - nodes[last].value;
  return Math.max(cut, nodes[last].value + 0.3 * gap);
}

function interpolate(xs: readonly number[], ys: readonly number[], x: number): number {
  const after = xs.findIndex((point) => point > x);
  if (after <= 0) return ys[after === 0 ? 0 : ys.length - 1];
  return ys[after - 1] + ((ys[after] - ys[after - 1]) * (x - xs[after - 1])) / (xs[after] - xs[after - 1]);
}
