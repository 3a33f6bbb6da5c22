// What a preconditioner's name means for a distributed matrix.
import { jacobi } from "../precondition/jacobi.js";
import type { Preconditioner, Site } from "../precondition/preconditioner.js";
import { InputError } from "../runtime/errors.js";
import type { Block } from "../space/block.js";
import type { Operator } from "../space/operator.js";
import { diagonalOperator } from "../space/transposable.js";
import type { Csr } from "../sparse/csr.js";
import { diagonalOf } from "../sparse/rows.js";
import { caIlu } from "./ca-ilu.js";
import { withCoarseCorrection } from "./coarse.js";
import { beside, type Reaches } from "./powers.js";
import type { Split } from "./rows.js";
import { type Choice, schwarz } from "./schwarz.js";
import type { Subdomain } from "./subdomain.js";

export function precondition(matrix: Split, site: Site, scale: number, choice: Choice): Preconditioner {
  const { overlap = 0, coarse = 0, ...local } = choice;
  if (overlap > 0 && (local.name === "ca-ilu0" || local.name === "jacobi"))
    throw new InputError(`${local.name} is the preconditioner of the whole matrix already, so it takes no overlap`);
  const M =
    local.name === "jacobi"
      ? diagonalInverse(matrix.block, site, scale)
      : local.name === "ca-ilu0"
        ? caIlu(matrix, site, scale)
        : schwarz(matrix, site, scale, overlap, local);
  return coarse > 0 ? withCoarseCorrection(matrix.block, site, M, coarse) : M;
}

/** Kept diagonal, so that methods can fuse it into their other passes. */
function diagonalInverse(block: Csr, site: Site, scale: number): Preconditioner {
  const symmetric = site.subject.symmetric();
  const entries = { ...block, values: block.values.map((entry) => scale * entry) };
  const stored = { entries: () => entries, diagonal: () => diagonalOf(entries) };
  const M = jacobi({ ...site, subject: { operator: site.subject.operator, symmetric: () => symmetric, stored } });
  const { reaches } = site.subject.operator as { reaches?: Reaches };
  const extended = new Map<Subdomain, Operator>();
  const onDomain = (domain: Subdomain): Operator => {
    const operator =
      extended.get(domain) ?? diagonalOperator(domain.space, domain.extendValues(M.diagonal as Block), site.scope);
    extended.set(domain, operator);
    return operator;
  };
  M.powersOn = (side) => (steps, V) =>
    !!reaches?.powers(steps, V, ({ domain, local }) => beside(local, onDomain(domain), side));
  return M;
}
