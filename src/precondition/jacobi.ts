import { diagonalOperator } from "../space/transposable.js";
import { rowSizes } from "../sparse/rows.js";
import { entriesAt, type Preconditioner, type Site } from "./preconditioner.js";
import { storedOf } from "./subject.js";

/** A diagonal entry below this, in a matrix scaled to about one, counts as missing. */
const LEAST_ENTRY = 1e-100;

/** The inverse of the diagonal. */
export function jacobi(site: Site): Preconditioner {
  const { space, scope } = site;
  const inverse = safeDiagonal(site).slice();
  for (let i = 0; i < inverse.length; i++) inverse[i] = 1 / inverse[i];
  const rootOf = (entry: number): number => Math.sqrt(Math.abs(entry));
  return Object.assign(diagonalOperator(space, inverse, scope), {
    split: () => ({
      left: diagonalOperator(space, inverse.map(rootOf), scope),
      right: diagonalOperator(
        space,
        inverse.map((entry) => entry / rootOf(entry)),
        scope,
      ),
    }),
  });
}

/**
 * The diagonal, with a row's size in place of a missing entry. For a symmetric matrix it holds magnitudes, so that what
 * is built on it is definite, as the symmetric methods need.
 */
export function safeDiagonal(site: Site): Float64Array {
  const diagonal = storedOf(site.subject, "This preconditioner").diagonal();
  let least = Number.POSITIVE_INFINITY;
  for (let i = 0; i < diagonal.length; i++) least = Math.min(least, diagonal[i]);
  if (least > LEAST_ENTRY) return diagonal;
  const [sizes, definite] = [rowSizes(entriesAt(site)), site.subject.symmetric()];
  return diagonal.map((entry, i) => {
    if (Math.abs(entry) <= LEAST_ENTRY) return Math.max(sizes[i], LEAST_ENTRY);
    return definite ? Math.abs(entry) : entry;
  });
}
