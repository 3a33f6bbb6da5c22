import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import type { View } from "./view.js";

/** Columns in a panel of a blocked reduction. */
export const PANEL = 32;
const REFLECTORS_AT_ONCE = 48;
const CHUNK_COLUMNS = 128;

/** An orthogonal matrix Q, as the product of the Householder reflectors stored under a matrix's diagonal. */
export class Reflectors {
  readonly stored: View;
  /** One for each reflector, in the arena. */
  readonly taus: Float64Array;

  constructor(stored: View, taus: Float64Array) {
    this.stored = stored;
    this.taus = taus;
  }

  /** C = Q·C, or Qᵀ·C. Q acts on C's last rows. */
  apply(C: View, transpose: boolean = false): View {
    const starts = this.blockStarts();
    for (const first of transpose ? starts : starts.reverse()) this.applyBlock(first, C, transpose);
    return C;
  }

  /** The leading columns of Q, bordered above and to the left by the identity to make `rows` rows. */
  form(rows: number = this.stored.rows, cols: number = rows): View {
    const Q = this.stored.space.identity(rows, cols);
    const border = rows - this.stored.rows;
    // A block finds the columns before its own still those of the identity, and leaves them so.
    for (const first of this.blockStarts().reverse()) {
      if (border + first < cols) this.applyBlock(first, Q.part(0, border + first), false);
    }
    return Q;
  }

  private blockStarts(): number[] {
    return Array.from({ length: Math.ceil(this.taus.length / REFLECTORS_AT_ONCE) }, (_, i) => i * REFLECTORS_AT_ONCE);
  }

  private applyBlock(first: number, C: View, transpose: boolean): void {
    const { stored, taus } = this;
    const [m, k] = [stored.rows - first, Math.min(REFLECTORS_AT_ONCE, taus.length - first)];
    C.space.briefly((space) => {
      const [V, T] = [space.matrix(m, k), space.matrix(k, k)];
      const panel = stored.at(first, first);
      kernels().compactReflectors(m, k, panel, stored.ld, taus.byteOffset + 8 * first, V.pointer, T.pointer);
      reflect(V, T, C.part(C.rows - m, 0), transpose);
    });
  }
}

/** C = (I − V·T·Vᵀ)·C, or the same with Tᵀ, for V and T that are whole matrices. */
export function reflect(V: View, T: View, C: View, transpose: boolean): void {
  const { rows, cols, pointer, ld } = C;
  const threads = C.space.threadsFor(rows * cols * V.cols);
  const shape = [CHUNK_COLUMNS, Number(transpose), rows, cols, V.cols] as const;
  parallel(threads, "reflectChunk", Math.ceil(cols / CHUNK_COLUMNS), ...shape, V.pointer, T.pointer, pointer, ld);
}

/** Makes the reflector that clears x below its first entry, copies its vector in full to v, and returns tau. */
export function takeReflector(x: View, v: View): number {
  const tau = kernels().makeReflector(x.rows, x.pointer);
  v.assign(x).set(0, 0, 1);
  return tau;
}
