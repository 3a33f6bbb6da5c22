import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { EPSILON } from "../space/scaling.js";

/**
 * min ‖G − H·Y‖ for a Hessenberg matrix H that grows by columns, kept triangular by Givens rotations. With p right-hand
 * sides, H has p diagonals below its main one.
 */
export class ProjectedProblem {
  /** The rotated columns of H, and of G. */
  private readonly columns: Float64Array[] = [];
  private readonly sides: number[][];
  private readonly cosines: number[] = [];
  private readonly sines: number[] = [];
  private largest = 0;
  /** The last row of the square system, before its rotation. */
  private square = { diagonal: 0, side: 0 };

  /** `G` is p×p. */
  constructor({ rows, cols, data }: DenseMatrix) {
    this.sides = Array.from({ length: cols }, (_, j) => Array.from(data.subarray(j * rows, (j + 1) * rows)));
  }

  static ofLength(length: number): ProjectedProblem {
    return new ProjectedProblem({ rows: 1, cols: 1, data: Float64Array.of(length) });
  }

  get size(): number {
    return this.columns.length;
  }

  /** Takes H's next column, or returns false when that depends on the others to working precision. */
  add(entries: Float64Array): boolean {
    const { size, sides, cosines, sines } = this;
    const band = sides.length;
    const column = entries.slice(0, size + band + 1);
    for (let t = 0; t < cosines.length; t++) {
      const row = Math.floor(t / band);
      rotate(column, row, row + 1 + (t % band), cosines[t], sines[t]);
    }
    this.largest = Math.max(this.largest, Math.hypot(...column));
    if (!(Math.hypot(...column.subarray(size)) > 4 * EPSILON * this.largest)) return false;

    this.square = { diagonal: column[size], side: sides[0][size] };
    for (const side of sides) side.push(0);
    for (let row = size + 1; row <= size + band; row++) {
      const length = Math.hypot(column[size], column[row]);
      const [cosine, sine] = length === 0 ? [1, 0] : [column[size] / length, column[row] / length];
      for (const vector of [column, ...sides]) rotate(vector, size, row, cosine, sine);
      cosines.push(cosine);
      sines.push(sine);
    }
    this.columns.push(column);
    return true;
  }

  /** The least residual of each right-hand side. */
  residuals(): number[] {
    return this.sides.map((side) => Math.hypot(...side.slice(this.size)));
  }

  /** The Y that gives them. */
  solve(): DenseMatrix {
    const Y = zeros(this.size, this.sides.length);
    for (const [j, side] of this.sides.entries()) Y.data.set(this.substitute(side.slice(0, this.size)), j * this.size);
    return Y;
  }

  /** For one right-hand side, the last entry of the y that solves the square part of H. It is not finite if none does. */
  lastOfSquare(): number {
    return this.square.side / this.square.diagonal;
  }

  solveSquare(): DenseMatrix {
    const { size } = this;
    const side = this.sides[0].slice(0, size);
    side[size - 1] = this.lastOfSquare() * this.columns[size - 1][size - 1];
    return { rows: size, cols: 1, data: Float64Array.from(this.substitute(side)) };
  }

  private substitute(y: number[]): number[] {
    for (let j = y.length - 1; j >= 0; j--) {
      const column = this.columns[j];
      y[j] /= column[j];
      for (let i = 0; i < j; i++) y[i] -= column[i] * y[j];
    }
    return y;
  }
}

function rotate(vector: Float64Array | number[], i: number, j: number, cosine: number, sine: number): void {
  const first = vector[i];
  vector[i] = cosine * first + sine * vector[j];
  vector[j] = cosine * vector[j] - sine * first;
}
