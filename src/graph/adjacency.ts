// Operations on the symmetric, loop-free matrix of a graph's weights.
import { type Csr, transpose } from "../sparse/csr.js";
import { isExactlySymmetric } from "../sparse/symmetry.js";

export interface Undirected {
  adjacency: Csr;
  /** Edges that are listed in one direction only. */
  oneWay: number;
  /** Edges whose two directions differ in weight. */
  unequal: number;
}

/** Each edge once, with the larger of its two directions' weights. Stored zeros and the diagonal are left out. */
export function undirected(matrix: Csr, weighted: boolean): Undirected {
  const { rows, indptr, indices, values } = matrix;
  const image = isExactlySymmetric(matrix) ? matrix : transpose(matrix);
  const room = indices.length * (image === matrix ? 1 : 2);
  const [starts, ends, weights] = [new Int32Array(rows + 1), new Int32Array(room), new Float64Array(room)];
  let [count, oneWay, unequal] = [0, 0, 0];
  for (let row = 0, p = 0, q = 0; row < rows; row++) {
    while (p < indptr[row + 1] || q < image.indptr[row + 1]) {
      const own = p < indptr[row + 1] ? indices[p] : rows;
      const mirrored = q < image.indptr[row + 1] ? image.indices[q] : rows;
      const col = Math.min(own, mirrored);
      const out = own === col ? values[p++] : 0;
      const back = mirrored === col ? image.values[q++] : 0;
      if (col === row || (out === 0 && back === 0)) continue;
      if (back === 0) oneWay++;
      else if (out !== 0 && out > back) unequal++;
      ends[count] = col;
      weights[count++] = weighted ? Math.max(out, back) : 1;
    }
    starts[row + 1] = count;
  }
  const adjacency = { rows, cols: rows, indptr: starts, indices: ends.subarray(0, count) };
  return { adjacency: { ...adjacency, values: weights.subarray(0, count) }, oneWay, unequal };
}

/** The vertices of each connected component, ascending. Larger components come first. */
export function findComponents({ rows, indptr, indices }: Csr): Int32Array[] {
  const [seen, queue] = [new Uint8Array(rows), new Int32Array(rows)];
  const components: Int32Array[] = [];
  for (let root = 0, end = 0; root < rows; root++) {
    if (seen[root]) continue;
    const start = end;
    seen[root] = 1;
    queue[end++] = root;
    for (let next = start; next < end; next++) {
      for (let p = indptr[queue[next]], last = indptr[queue[next] + 1]; p < last; p++) {
        if (seen[indices[p]]) continue;
        seen[indices[p]] = 1;
        queue[end++] = indices[p];
      }
    }
    components.push(queue.subarray(start, end).sort());
  }
  return components.sort((a, b) => b.length - a.length);
}

/** One component as a graph of its own. `numbers` is work space, with room for every vertex of the whole. */
export function componentOf(whole: Csr, vertices: Int32Array, numbers: Int32Array = new Int32Array(whole.rows)): Csr {
  const rows = vertices.length;
  if (rows === whole.rows) return whole;
  const indptr = new Int32Array(rows + 1);
  vertices.forEach((vertex, i) => {
    numbers[vertex] = i;
    indptr[i + 1] = indptr[i] + whole.indptr[vertex + 1] - whole.indptr[vertex];
  });
  const [indices, values] = [new Int32Array(indptr[rows]), new Float64Array(indptr[rows])];
  vertices.forEach((vertex, i) => {
    for (let p = indptr[i], q = whole.indptr[vertex]; p < indptr[i + 1]; p++, q++) {
      indices[p] = numbers[whole.indices[q]];
      values[p] = whole.values[q];
    }
  });
  return { rows, cols: rows, indptr, indices, values };
}

export function degreesOf({ rows, indptr, values }: Csr): Float64Array {
  const degrees = new Float64Array(rows);
  for (let row = 0; row < rows; row++) for (let p = indptr[row]; p < indptr[row + 1]; p++) degrees[row] += values[p];
  return degrees;
}

/** D − W, or I − D^−½·W·D^−½. A vertex without edges has a zero on the diagonal in both. */
export function laplacianOf(adjacency: Csr, normalized: boolean): Csr {
  const { rows } = adjacency;
  const degrees = degreesOf(adjacency);
  const roots = degrees.map((degree) => (normalized ? Math.sqrt(degree) : 1));
  const indptr = adjacency.indptr.map((start, row) => start + row);
  const [indices, values] = [new Int32Array(indptr[rows]), new Float64Array(indptr[rows])];
  for (let row = 0, p = 0; row < rows; row++) {
    let diagonal = indptr[row];
    for (; p < adjacency.indptr[row + 1]; p++) {
      const col = adjacency.indices[p];
      if (col < row) diagonal++;
      const place = p + row + (col < row ? 0 : 1);
      indices[place] = col;
      values[place] = -adjacency.values[p] / (roots[row] * roots[col]);
    }
    indices[diagonal] = row;
    values[diagonal] = normalized ? Math.sign(degrees[row]) : degrees[row];
  }
  return { rows, cols: rows, indptr, indices, values };
}
