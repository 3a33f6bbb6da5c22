import { eigh } from "../../dist/dense.js";
import { qr, SparseMatrix, svds } from "../../dist/index.js";
import { matches, matrixBytes, memoryBound } from "./matrices.js";

/** Park and Miller's generator, uniform in (0, 1). peers.py draws the same numbers. */
function uniform() {
  let state = 1;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

function dot(x, y) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

const column = ({ rows, data }, j) => data.subarray(j * rows, (j + 1) * rows);

/** A·x, or Aᵀ·x. */
function times(A, x, transposed) {
  if (transposed) return Float64Array.from({ length: A.cols }, (_, j) => dot(column(A, j), x));
  const y = new Float64Array(A.rows);
  for (let j = 0; j < A.cols; j++) for (let i = 0; i < A.rows; i++) y[i] += A.data[i + j * A.rows] * x[j];
  return y;
}

const isNear = (x, y) => Math.sqrt(x.reduce((sum, entry, i) => sum + (entry - y[i]) ** 2, 0) / dot(y, y)) < 1e-12;

/** Of the `svds` workload, from SciPy's ARPACK run to machine precision. */
const LARGEST_VALUES = [
  6.261570887, 6.140259985, 6.12744085, 6.11407213, 6.101087907, 6.094952253, 6.089067067, 6.084284655, 6.081357019,
  6.075086614, 6.067105624, 6.06495435, 6.062471748, 6.057162449, 6.05502565, 6.051063189, 6.049379741, 6.048649729,
  6.043271568, 6.042687149,
];

export const DENSE_WORKLOADS = {
  tall: {
    build() {
      const [data, next] = [new Float64Array(32e6), uniform()];
      for (let i = 0; i < data.length; i += 2) {
        const [radius, angle] = [Math.sqrt(-2 * Math.log(next())), 2 * Math.PI * next()];
        data[i] = radius * Math.cos(angle);
        data[i + 1] = radius * Math.sin(angle);
      }
      return { rows: 1e6, cols: 32, data };
    },
    solve: qr,
    isRight({ Q, R }, V) {
      const x = Float64Array.from({ length: V.cols }, uniform());
      return isNear(times(Q, times(R, x)), times(V, x)) && isNear(times(Q, times(Q, x), true), x);
    },
    memoryBound: (_, V) => 2.5 * V.data.byteLength,
    peers: ["numpy-qr"],
    mustReach: 6,
  },
  // Ten entries a row, uniform in (−1, 1), in random columns. The largest values lie close together.
  svds: {
    build() {
      const next = uniform();
      const rows = Int32Array.from({ length: 1e6 }, (_, p) => p / 10);
      const [cols, values] = [
        Int32Array.from(rows, () => 20_000 * next()),
        Float64Array.from(rows, () => 2 * next() - 1),
      ];
      return SparseMatrix.fromTriplets(100_000, 20_000, rows, cols, values);
    },
    solve: (A, options) => svds(A, { k: 20, ...options }),
    isRight: ({ values, verified }) => verified && matches(values, LARGEST_VALUES),
    isPeerRight: ({ values }) => matches(values, LARGEST_VALUES),
    memoryBound: (_, A) => memoryBound(2 * matrixBytes(A) + 8 * (A.rows + A.cols) * 3 * 20),
    peers: ["scipy-arpack", "scipy-propack"],
    mustReach: 2,
  },
  // The target is for ritz without a BLAS.
  eigh: {
    build() {
      const [n, next] = [1000, uniform()];
      const data = new Float64Array(n * n);
      for (let j = 0; j < n; j++) for (let i = 0; i <= j; i++) data[i + j * n] = data[j + i * n] = 2 * next() - 1;
      return { rows: n, cols: n, data };
    },
    solve: eigh,
    isRight({ values, vectors }, A) {
      const x = Float64Array.from(values, uniform());
      const mix = times(vectors, x);
      return (
        isNear(times(vectors, mix, true), x) &&
        isNear(
          times(A, mix),
          times(
            vectors,
            x.map((entry, j) => entry * values[j]),
          ),
        )
      );
    },
    peers: ["ml-matrix"],
    mustReach: 10,
  },
};
