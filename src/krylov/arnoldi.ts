import { type BlockScheme, extendBasis } from "../ortho/block-gram-schmidt.js";
import { type Coefficients, orthonormalize } from "../ortho/orthonormalize.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import type { Space } from "../space/space.js";

/** The orthonormal basis of the Arnoldi process on blocks of `width` vectors. The caller keeps the Hessenberg matrix. */
export class Arnoldi {
  readonly V: Block;
  /** The most steps it has room for. */
  readonly length: number;
  steps = 0;
  private readonly space: Space;
  private readonly width: number;
  private readonly scheme: BlockScheme | undefined;

  constructor(space: Space, length: number, width: number, scope: Scope, scheme?: BlockScheme) {
    [this.space, this.width, this.scheme] = [space, width, scheme];
    this.length = Math.min(length, Math.ceil(space.dimension / width));
    this.V = space.block((this.length + 1) * width, scope);
  }

  /** The block that the next step multiplies. */
  get newest(): Block {
    return this.V.slice(this.steps * this.width, (this.steps + 1) * this.width);
  }

  /** Starts again from R, and returns its coordinates in the first block. */
  start(R: Block): DenseMatrix {
    const { space } = this;
    this.steps = 0;
    space.copy(this.newest, R);
    return orthonormalize({ space, dimension: space.dimension }, [], this.newest).R;
  }

  /** One step, in which `multiply` writes the product of the newest block. Returns the new columns of the Hessenberg matrix. */
  step(multiply: (newest: Block, product: Block) => void): Float64Array[] {
    const { space, width, newest, scheme } = this;
    const known = ++this.steps * width;
    return stackedColumns(
      extendBasis(space, this.V.slice(0, known + width), known, scheme, (W) => multiply(newest, W)),
    );
  }
}

/** The columns of C on top of R. */
export function stackedColumns({ C, R }: Coefficients): Float64Array[] {
  return Array.from({ length: R.cols }, (_, j) => {
    const column = new Float64Array(C.rows + R.rows);
    column.set(C.data.subarray(j * C.rows, (j + 1) * C.rows));
    column.set(R.data.subarray(j * R.rows, (j + 1) * R.rows), C.rows);
    return column;
  });
}
