// Exact nearest neighbours by a k-d tree.
import type { DenseMatrix } from "../space/dense-matrix.js";
import { largestMagnitude, unitScale } from "../space/scaling.js";

const LEAF_SIZE = 12;

/** Row i's `count` nearest other rows start at `i·count`, nearest first. */
export interface Neighbours {
  indices: Int32Array;
  distances: Float64Array;
}

export function nearestNeighbours(points: DenseMatrix, count: number): Neighbours {
  const tree = new Tree(points);
  const [indices, distances] = [new Int32Array(points.rows * count), new Float64Array(points.rows * count)];
  // In the tree's order, one search touches the memory of the one before.
  for (const point of tree.order) {
    const [found, squares] = tree.nearest(point, count);
    indices.set(found, point * count);
    for (let j = 0; j < count; j++) distances[point * count + j] = Math.sqrt(squares[j]) / tree.scale;
  }
  return { indices, distances };
}

/** Each range of `order` is split at its middle, so the tree needs only the axis and the plane there. */
class Tree {
  readonly order: Int32Array;
  /** Keeps squared distances within the range of doubles. */
  readonly scale: number;
  private readonly width: number;
  /** Row-major, and scaled. */
  private readonly places: Float64Array;
  private readonly axes: Int32Array;
  private readonly planes: Float64Array;
  private found = new Int32Array();
  private squares = new Float64Array();

  constructor({ rows, cols, data }: DenseMatrix) {
    this.scale = unitScale(largestMagnitude(data));
    this.width = cols;
    this.places = new Float64Array(rows * cols);
    for (let j = 0; j < cols; j++)
      for (let i = 0; i < rows; i++) this.places[i * cols + j] = this.scale * data[i + j * rows];
    this.order = new Int32Array(rows).map((_, i) => i);
    this.axes = new Int32Array(rows);
    this.planes = new Float64Array(rows);
    this.split(0, rows);
  }

  /** The arrays are reused by the next call. */
  nearest(point: number, count: number): [Int32Array, Float64Array] {
    if (this.found.length !== count) [this.found, this.squares] = [new Int32Array(count), new Float64Array(count)];
    this.squares.fill(Infinity);
    this.search(point, 0, this.order.length);
    return [this.found, this.squares];
  }

  private split(from: number, to: number): void {
    if (to - from <= LEAF_SIZE) return;
    const [middle, axis] = [(from + to) >>> 1, this.widestAxis(from, to)];
    this.select(from, to - 1, middle, axis);
    this.axes[middle] = axis;
    this.planes[middle] = this.places[this.order[middle] * this.width + axis];
    this.split(from, middle);
    this.split(middle, to);
  }

  private widestAxis(from: number, to: number): number {
    const { places, order, width } = this;
    let [widest, extent] = [0, 0];
    for (let axis = 0; axis < width; axis++) {
      let [low, high] = [Infinity, -Infinity];
      for (let p = from; p < to; p++) {
        low = Math.min(low, places[order[p] * width + axis]);
        high = Math.max(high, places[order[p] * width + axis]);
      }
      if (high - low > extent) [widest, extent] = [axis, high - low];
    }
    return widest;
  }

  /** Hoare's selection: nothing before `rank` is above it along the axis, and nothing after it below. */
  private select(first: number, last: number, rank: number, axis: number): void {
    const { places, order, width } = this;
    for (let low = first, high = last; low < high; ) {
      const pivot = places[order[rank] * width + axis];
      let i = low;
      let j = high;
      while (i <= j) {
        while (places[order[i] * width + axis] < pivot) i++;
        while (places[order[j] * width + axis] > pivot) j--;
        if (i > j) break;
        const swapped = order[i];
        order[i++] = order[j];
        order[j--] = swapped;
      }
      if (j < rank) low = i;
      if (rank < i) high = j;
    }
  }

  private search(point: number, from: number, to: number): void {
    if (to - from <= LEAF_SIZE) {
      for (let p = from; p < to; p++) if (this.order[p] !== point) this.offer(point, this.order[p]);
      return;
    }
    const middle = (from + to) >>> 1;
    const beyond = this.places[point * this.width + this.axes[middle]] - this.planes[middle];
    const isLow = beyond < 0;
    this.search(point, isLow ? from : middle, isLow ? middle : to);
    if (beyond * beyond < this.squares[this.squares.length - 1])
      this.search(point, isLow ? middle : from, isLow ? to : middle);
  }

  private offer(point: number, other: number): void {
    const { places, width, found, squares } = this;
    let square = 0;
    for (let axis = 0; axis < width; axis++) {
      const gap = places[point * width + axis] - places[other * width + axis];
      square += gap * gap;
    }
    let at = squares.length - 1;
    if (square >= squares[at]) return;
    for (; at > 0 && squares[at - 1] > square; at--) {
      squares[at] = squares[at - 1];
      found[at] = found[at - 1];
    }
    squares[at] = square;
    found[at] = other;
  }
}
