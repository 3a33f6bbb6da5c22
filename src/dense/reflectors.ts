import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import type { View, Workspace } from "./view.js";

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
    const { stored, taus } = this;
    if (C.cols === 1) {
      const x = C.at(C.rows - stored.rows, 0);
      kernels().reflectVector(transpose, stored.rows, taus.length, stored.pointer, stored.ld, taus.byteOffset, x);
      return C;
    }
    const starts = this.blockStarts();
    for (const first of transpose ? starts : starts.reverse()) this.applyBlock(first, C, transpose);
    return C;
  }

  /** The leading columns of Q in `space`, bordered above and to the left by the identity to make `rows` rows. */
  form(rows: number, cols: number = rows, space: Workspace = this.stored.space): View {
    const Q = space.identity(rows, cols);
    const border = rows - this.stored.rows;
    // A block finds the columns before its own still those of the identity, and leaves them so.
    for (const first of this.blockStarts().reverse()) {
      if (border + first < cols) this.applyBlock(first, Q.part(0, border + first), false);
    }
    return Q;
  }

  /** The product of `count` reflectors, from number `first` on, as I − V·T·Vᵀ. */
  compact(space: Workspace, first: number, count: number): [V: View, T: View] {
    const { stored, taus } = this;
    const [V, T] = [space.matrix(stored.rows - first, count), space.matrix(count, count)];
    const [panel, tau] = [stored.at(first, first), taus.byteOffset + 8 * first];
    kernels().compactReflectors(V.rows, count, panel, stored.ld, tau, V.pointer, T.pointer);
    return [V, T];
  }

  private blockStarts(): number[] {
    return Array.from({ length: Math.ceil(this.taus.length / REFLECTORS_AT_ONCE) }, (_, i) => i * REFLECTORS_AT_ONCE);
  }

  private applyBlock(first: number, C: View, transpose: boolean): void {
    C.space.briefly((space) => {
      const [V, T] = this.compact(space, first, Math.min(REFLECTORS_AT_ONCE, this.taus.length - first));
      reflect(V, T, C.part(C.rows - V.rows, 0), transpose);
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
