import type { Site } from "../precondition/preconditioner.js";
import { arena } from "../runtime/arena.js";
import { kernels } from "../runtime/kernels.js";
import { withScope } from "../runtime/scope.js";
import { largestMagnitude } from "../space/scaling.js";
import type { Space } from "../space/space.js";
import { once, type Transposable, withTranspose } from "../space/transposable.js";
import { type Csr, entryAt } from "../sparse/csr.js";
import { everyPiece } from "../sparse/pieces.js";
import { diagonalOf } from "../sparse/rows.js";
import type { Spread } from "../sparse/spread.js";
import { addMatrices, diagonalMatrix } from "../sparse/sum.js";
import { findAsymmetry, isExactlySymmetric, ROUNDING } from "../sparse/symmetry.js";
import type { Layout } from "./layout.js";
import { precondition } from "./precondition.js";
import { halfProduct, type ProductOptions, rowProduct } from "./product.js";
import { assemble, type Coupling, eachEntry, type Rows, splitRows } from "./rows.js";
import type { Choice } from "./schwarz.js";
import { world } from "./world.js";

/** What the solvers see of a distributed matrix. */
export class SpreadRows implements Spread, Rows {
  readonly own: Csr;
  readonly rows: Layout;
  readonly cols: Layout;
  readonly block: Csr;
  readonly coupling: Coupling;
  readonly isHalf: boolean;
  readonly asymmetry: () => string | undefined = once(() => this.findAsymmetry());

  constructor(matrix: Rows, isHalf: boolean = false) {
    ({ own: this.own, rows: this.rows, cols: this.cols } = matrix);
    ({ block: this.block, coupling: this.coupling } = splitRows(matrix));
    this.isHalf = isHalf;
  }

  diagonal(): Float64Array {
    return diagonalOf(this.block);
  }

  plus(a: number, b: number, other?: Spread): Spread {
    const { own, rows, cols } = this;
    const unit = diagonalMatrix(new Float64Array(own.rows).fill(1));
    const addend = other?.own ?? { ...unit, cols: own.cols, indices: unit.indices.map((col) => col + rows.firstRow) };
    const sum = new SpreadRows({ rows, cols, own: addMatrices(a, own, b, addend) });
    // Cancellation must not turn rounding into asymmetry.
    return Object.assign(sum, { asymmetry: () => this.asymmetry() ?? other?.asymmetry() });
  }

  operator(space: Space, domain: Space, options: ProductOptions): Transposable {
    const { own, rows, cols } = this;
    const operator: Transposable = withTranspose((this.isHalf ? halfProduct : rowProduct)(this, space, options), () => {
      if (!this.asymmetry()) return operator;
      const turned = assemble(cols, rows, (add) =>
        eachEntry(own, rows.firstRow, (row, col, value) => add(col, row, value)),
      );
      return rowProduct(new SpreadRows(turned), domain, options);
    });
    return operator;
  }

  precondition(site: object, scale: number, choice: object): Transposable {
    return precondition(this, site as Site, scale, choice as Choice);
  }

  /** The hashes of `isExactlySymmetric`, summed over the ranks in parts that doubles hold exactly. */
  private isExactlySymmetric(): boolean {
    const first = this.rows.firstRow;
    const parts = withScope((scope) => {
      const hash = scope.i32(2, "A hash").fill(0).byteOffset;
      everyPiece(this.own, (from, to, indptr, ...arrays) =>
        kernels().addAsymmetry(first + from, first + to, (indptr - 4 * first) | 0, ...arrays, hash),
      );
      return Float64Array.from(arena().i32(hash, 2), (word) => word >>> 0);
    });
    const [low, high] = world().sum(parts);
    return (low | 0) === 0 && ((high + low / 2 ** 32) | 0) === 0;
  }

  private findAsymmetry(): string | undefined {
    const { own, rows, cols, block, coupling } = this;
    if (rows.dimension !== cols.dimension) return "it is not square";
    if (this.isExactlySymmetric()) return undefined;
    const first = rows.firstRow;
    const inside = isExactlySymmetric(block) ? undefined : findAsymmetry(block);
    let fault = inside && [first + inside.row, first + inside.col];
    const rootOf = (row: number): number =>
      Math.sqrt(largestMagnitude(own.values.subarray(own.indptr[row], own.indptr[row + 1])));
    // Each entry outside the block goes to the owner of its mirror image, with the size of its row.
    const parcels = world().parcels();
    const roots = Float64Array.from(coupling.listed, rootOf);
    eachEntry(coupling.entries, 0, (i, ghost, value) => {
      const col = coupling.ghosts[ghost];
      parcels[rows.ownerOf(col)].push(col, first + coupling.listed[i], value, roots[i]);
    });
    for (const parcel of world().exchange(parcels)) {
      for (let p = 0; p < parcel.length && !fault; p += 4) {
        const gap = Math.abs(entryAt(own, parcel[p] - first, parcel[p + 1]) - parcel[p + 2]);
        if (gap > 0 && gap > ROUNDING * parcel[p + 3] * rootOf(parcel[p] - first)) fault = [parcel[p], parcel[p + 1]];
      }
    }
    const finder = world()
      .fromEach(fault ? 1 : 0)
      .indexOf(1);
    if (finder < 0) return undefined;
    const [row, col] = world().sum(Float64Array.from(fault && finder === rows.process ? fault : [0, 0]));
    return `entries (${row}, ${col}) and (${col}, ${row}) differ, counting from 0`;
  }
}
