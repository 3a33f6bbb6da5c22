/** How many eigenvalues of a symmetric matrix have each sign. */
export interface Inertia {
  negative: number;
  zero: number;
  positive: number;
}
