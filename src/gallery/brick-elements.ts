// Vector-valued finite elements on a box of equal bricks. Every integral is a product of three along the axes, so a
// matrix is a short sum of Kronecker products, and is written row by row without a list of entries.
import { InputError } from "../runtime/errors.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { checkRoom, rowsOf, type Share } from "./problem.js";

export const AXES = [0, 1, 2];

/** Functions of one variable: a hat at each node, or a constant on each cell. */
export type Basis = "hat" | "slope of hat" | "constant";

/** Entry (i, i + offset) of a matrix along one axis is at `WIDTH·i + REACH + offset`. */
export type Band = Float64Array;
const REACH = 2;
const WIDTH = 2 * REACH + 1;

/** `coefficient` times a Kronecker product, between two components of the field. */
export interface Term {
  row: number;
  col: number;
  coefficient: number;
  bands: Band[];
}

/** Which functions a component has along an axis: hats, without those of the `fixed` ends, or constants. */
export type Layout = (component: number, axis: number) => { fixed: readonly [boolean, boolean] } | "constant";

export class BrickElements {
  readonly steps: number[];
  readonly coordinates: DenseMatrix;
  /** 3·node + component of each unknown in the share, ascending. A cell's constant belongs to its first node. */
  readonly slots: Int32Array;
  private readonly cells: readonly number[];
  private readonly layout: Layout;
  private readonly order: number;
  /** For the slots that the share's rows reach, from `firstSlot` on. −1 where a slot has no unknown. */
  private readonly rowOfSlot: Int32Array;
  private readonly firstSlot: number;

  constructor(
    caller: string,
    cells: readonly number[],
    size: readonly number[],
    layout: Layout,
    perRow: number,
    share: Share,
  ) {
    this.cells = cells;
    this.layout = layout;
    this.steps = AXES.map((axis) => size[axis] / cells[axis]);
    const slotCount = cells.reduce((product, count) => product * (count + 1), 3);
    checkRoom(caller, (perRow * slotCount) / share.parts);
    if (slotCount >= 2 ** 31) throw new InputError(`${caller} takes fewer than 2³¹ unknowns, not ${slotCount}`);
    const layouts = AXES.map((component) => AXES.map((axis) => layout(component, axis)));
    // A component's unknowns fill a box of nodes.
    const boxes = layouts.map((axes) =>
      axes.map((along, axis) =>
        along === "constant" ? [0, cells[axis]] : [Number(along.fixed[0]), cells[axis] + 1 - Number(along.fixed[1])],
      ),
    );
    const isInside = (index: number, [from, to]: number[]): boolean => from <= index && index < to;
    const [planes, planeSlots] = [cells[2] + 1, slotCount / (cells[2] + 1)];
    const rowsBelow = (plane: number): number =>
      boxes.reduce(
        (sum, [x, y, z]) => sum + (x[1] - x[0]) * (y[1] - y[0]) * Math.max(0, Math.min(plane, z[1]) - z[0]),
        0,
      );
    this.order = rowsBelow(planes);
    const [first, end] = rowsOf(share, this.order);
    let [low, high] = [0, planes];
    while (low + REACH < planes && rowsBelow(low + REACH + 1) <= first) low++;
    while (high > low && rowsBelow(high - REACH - 1) >= end) high--;

    this.firstSlot = low * planeSlots;
    this.slots = new Int32Array(end - first);
    let next = rowsBelow(low);
    this.rowOfSlot = new Int32Array((high - low) * planeSlots).map((_, place) => {
      const slot = this.firstSlot + place;
      if (!this.nodeOf(slot).every((index, axis) => isInside(index, boxes[slot % 3][axis]))) return -1;
      if (isInside(next, [first, end])) this.slots[next - first] = slot;
      return next++;
    });
    const rows = this.slots.length;
    this.coordinates = zeros(rows, 3);
    this.slots.forEach((slot, row) => {
      this.nodeOf(slot).forEach((index, axis) => {
        const middle = layouts[slot % 3][axis] === "constant" ? 0.5 : 0;
        this.coordinates.data[row + axis * rows] = (index + middle) * this.steps[axis];
      });
    });
  }

  /** "node.direction", both counting from 1. */
  ids(): string[] {
    return Array.from(this.slots, (slot) => `${Math.floor(slot / 3) + 1}.${(slot % 3) + 1}`);
  }

  /** ∫ coefficient · ∂v[row] · ∂u[col], with the derivatives along the given axes, or none. */
  term(coefficient: number, row: number, col: number, rowAxis?: number, colAxis?: number): Term {
    const bands = AXES.map((axis) =>
      this.integrals(axis, this.basis(row, axis, axis === rowAxis), this.basis(col, axis, axis === colAxis)),
    );
    return { row, col, coefficient, bands };
  }

  /** ∫ density · v·u */
  mass(density: number): SparseMatrix {
    return this.assemble(AXES.map((component) => this.term(density, component, component)));
  }

  basis(component: number, axis: number, differentiated: boolean = false): Basis {
    if (this.layout(component, axis) === "constant") return "constant";
    return differentiated ? "slope of hat" : "hat";
  }

  /** The integrals along an axis of each function of one basis times each of another. */
  integrals(axis: number, rows: Basis, cols: Basis): Band {
    const step = this.steps[axis];
    // On a cell, a linear function is its mean and its rise.
    const pieces = {
      hat: [-1, 1].map((rise) => ({ mean: 0.5, rise })),
      "slope of hat": [-1, 1].map((rise) => ({ mean: rise / step, rise: 0 })),
      constant: [{ mean: 1, rise: 0 }],
    };
    const band = new Float64Array(WIDTH * (this.cells[axis] + 1));
    for (let cell = 0; cell < this.cells[axis]; cell++) {
      for (const [i, f] of pieces[rows].entries()) {
        for (const [j, g] of pieces[cols].entries())
          band[WIDTH * (cell + i) + REACH + j - i] += step * (f.mean * g.mean + (f.rise * g.rise) / 12);
      }
    }
    return band;
  }

  assemble(terms: readonly Term[]): SparseMatrix {
    const { slots, rowOfSlot, firstSlot } = this;
    const [nx, ny] = this.cells.map((count) => count + 1);
    const stencils = AXES.map((component) => stencilOf(terms.filter(({ row }) => row === component)));
    const room = slots.reduce((sum, slot) => sum + stencils[slot % 3].length, 0);
    const [indptr, indices, values] = [new Int32Array(slots.length + 1), new Int32Array(room), new Float64Array(room)];
    let count = 0;
    for (let row = 0; row < slots.length; row++) {
      const [i, j, k] = this.nodeOf(slots[row]);
      for (const { di, dj, dk, component, parts } of stencils[slots[row] % 3]) {
        if (i + di < 0 || i + di >= nx || j + dj < 0 || j + dj >= ny) continue;
        const col = rowOfSlot[3 * (i + di + nx * (j + dj + ny * (k + dk))) + component - firstSlot] ?? -1;
        if (col < 0) continue;
        for (const { coefficient, bands } of parts) {
          const x = bands[0][WIDTH * i + REACH + di];
          values[count] += coefficient * x * bands[1][WIDTH * j + REACH + dj] * bands[2][WIDTH * k + REACH + dk];
        }
        indices[count++] = col;
      }
      indptr[row + 1] = count;
    }
    const shape = { rows: slots.length, cols: this.order };
    return SparseMatrix.adopt({
      ...shape,
      indptr,
      indices: indices.subarray(0, count),
      values: values.subarray(0, count),
    });
  }

  private nodeOf(slot: number): number[] {
    const [node, nx, ny] = [Math.floor(slot / 3), this.cells[0] + 1, this.cells[1] + 1];
    return [node % nx, Math.floor(node / nx) % ny, Math.floor(node / (nx * ny))];
  }
}

/** X·Yᵀ, summed over the inner nodes alone. Both are tridiagonal. */
export function innerProduct(X: Band, Y: Band): Band {
  const product = new Float64Array(X.length);
  for (let node = 1; node < X.length / WIDTH - 1; node++) {
    for (let i = node - 1; i <= node + 1; i++) {
      for (let j = node - 1; j <= node + 1; j++)
        product[WIDTH * i + REACH + j - i] += X[WIDTH * i + REACH + node - i] * Y[WIDTH * j + REACH + node - j];
    }
  }
  return product;
}

interface Neighbour {
  di: number;
  dj: number;
  dk: number;
  component: number;
  parts: Term[];
}

/** The neighbours that some term reaches, in the order of their columns. */
function stencilOf(terms: readonly Term[]): Neighbour[] {
  const offsets = Array.from({ length: WIDTH }, (_, place) => place - REACH);
  const reaches = (band: Band, offset: number): boolean =>
    band.some((value, place) => value !== 0 && place % WIDTH === REACH + offset);
  const neighbours = offsets.flatMap((dk) =>
    offsets.flatMap((dj) => offsets.flatMap((di) => AXES.map((component) => ({ di, dj, dk, component })))),
  );
  return neighbours.flatMap((at) => {
    const parts = terms.filter(
      ({ col, bands }) => col === at.component && [at.di, at.dj, at.dk].every((by, axis) => reaches(bands[axis], by)),
    );
    return parts.length > 0 ? [{ ...at, parts }] : [];
  });
}

/** The squared length of the wave vector with these numbers of half waves along a box's sides. */
export function squaredWaveNumber(index: readonly number[], size: readonly number[]): number {
  return index.reduce((sum, halves, axis) => sum + ((halves * Math.PI) / size[axis]) ** 2, 0);
}
