// Bischof, Incremental condition estimation, 1990.

/** A unit vector x with ‖xᵀR‖ = value, near an extreme singular value of R. */
interface Estimate {
  value: number;
  x: number[];
}

/** Follows both extreme singular values of an upper triangle as it grows by columns. The estimates lie inside the truth. */
export class ConditionEstimate {
  private smallest: Estimate = { value: 0, x: [] };
  private largest: Estimate = { value: 0, x: [] };

  /** The columns taken so far. */
  get size(): number {
    return this.largest.x.length;
  }

  /** Takes one more column, unless that would bring the condition number above `limit` or make R singular. */
  extend(above: ArrayLike<number>, diagonal: number, limit: number): boolean {
    const [smallest, largest] = [step(this.smallest, above, diagonal, -1), step(this.largest, above, diagonal, 1)];
    if (!(smallest.value > 0 && largest.value <= limit * smallest.value)) return false;
    [this.smallest, this.largest] = [smallest, largest];
    return true;
  }
}

/** The best (s·x, c) is an extreme eigenvector of [value² + a², a·γ; a·γ, γ²], where a = xᵀ·above and γ is the diagonal. */
function step({ value, x }: Estimate, above: ArrayLike<number>, diagonal: number, side: 1 | -1): Estimate {
  if (x.length === 0) return { value: Math.abs(diagonal), x: [1] };
  const overlap = x.reduce((sum, entry, i) => sum + entry * above[i], 0);
  const unit = Math.hypot(value, overlap, diagonal);
  const [sigma, a, gamma] = [value / unit, overlap / unit, diagonal / unit];
  const half = (sigma * sigma + a * a - gamma * gamma) / 2;
  const reach = Math.hypot(half, a * gamma);
  const larger = Math.sqrt(0.5 + reach);
  const [p, q] = reach === 0 ? [1, 0] : half >= 0 ? [half + reach, a * gamma] : [a * gamma, reach - half];
  const length = Math.hypot(p, q);
  const [s, c] = side > 0 ? [p / length, q / length] : [-q / length, p / length];
  return {
    value: side > 0 ? unit * larger : (value * Math.abs(gamma)) / larger,
    x: [...x.map((entry) => s * entry), c],
  };
}
