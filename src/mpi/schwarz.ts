// Any local preconditioner, on each rank's subdomain: block Jacobi without overlap, and with it additive Schwarz, which
// for a matrix that is not symmetric is restricted (Cai and Sarkis, 1999).
import { jacobi } from "../precondition/jacobi.js";
import type { Preconditioner, PreconditionerSettings, Site } from "../precondition/preconditioner.js";
import { storedSubject } from "../precondition/subject.js";
import { buildPreconditioner, type PreconditionerName } from "../precondition/table.js";
import { finish } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { compose, type Operator } from "../space/operator.js";
import { diagonalOperator, type Transposable, withTranspose } from "../space/transposable.js";
import { checkVectors } from "../space/vectors.js";
import type { Csr } from "../sparse/csr.js";
import { diagonalOf, pickEntries } from "../sparse/rows.js";
import { StoredOperator } from "../sparse/stored-operator.js";
import { growForIlu, reordered } from "./ca-ilu.js";
import { withCoarseCorrection } from "./coarse.js";
import { Overlap } from "./overlap.js";
import { mostGhosts, type Reaches, shortReach, takePowers } from "./powers.js";
import type { Split } from "./rows.js";
import { Subdomain } from "./subdomain.js";
import { world } from "./world.js";

export type Choice = { name: PreconditionerName } & PreconditionerSettings;

export function schwarz(matrix: Split, site: Site, scale: number, choice: Choice): Preconditioner {
  const { overlap = 0, coarse = 0, ...local } = choice;
  if (overlap > 0 && (local.name === "ca-ilu0" || local.name === "jacobi"))
    throw new InputError(`${local.name} is the preconditioner of the whole matrix already, so it takes no overlap`);
  const M =
    local.name === "jacobi"
      ? diagonalInverse(matrix.block, site, scale)
      : oneLevel(matrix, site, scale, overlap, local);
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

function beside(A: Operator, M: Operator, side: "left" | "right"): Operator {
  return side === "left" ? compose(M, A) : compose(A, M);
}

function oneLevel(
  matrix: Split,
  { space, scope, subject, steps = 1 }: Site,
  scale: number,
  layers: number,
  choice: Choice,
): Preconditioner {
  const overlap = new Overlap(matrix);
  const ilu = choice.name === "ca-ilu0" ? growForIlu(overlap, steps, mostGhosts(space, "powers")) : undefined;
  const keyOf = ilu?.keyOf;
  for (let layer = 0; layer < layers && overlap.grow() === "grown"; layer++);
  const domain = new Subdomain(overlap, space.run.threads, scope);
  const settings = choice.nearNull ? { ...choice, nearNull: extendVectors(domain, space, choice.nearNull) } : choice;

  const build = (entries: Csr): Transposable => {
    const site = { space: domain.space, scope, subject: storedSubject(domain.space, entries, scale, scope) };
    // Ranks take different numbers of steps here, so none of them may be a place to stop.
    return finish(buildPreconditioner(site, settings));
  };
  const local = world().together(() => {
    if (domain.space.rows === 0) return undefined;
    if (!keyOf) return build(domain.entries);
    const keys = Float64Array.from({ length: domain.space.rows }, (_, i) => keyOf(domain.globalRow(i)));
    const order = Int32Array.from(keys, (_, i) => i).sort((i, j) => keys[i] - keys[j]);
    return reordered(build(pickEntries(domain.entries, order, order)), order, scope);
  });

  const cost = space.largest([(local?.cost ?? 0) + 4 * domain.space.rows]);
  const around = (inner: Operator | undefined, fetches: boolean, givesBack: boolean): Operator => ({
    space,
    cost,
    apply: (X, Y) =>
      withScope((temporary) => {
        const [R, Z] = [domain.space.block(X.cols, temporary), domain.space.block(X.cols, temporary)];
        domain.extend(X, R, fetches);
        inner?.apply(R, Z);
        domain.restrict(Z, Y, givesBack);
      }),
  });
  const isAdditive = !keyOf && subject.symmetric();
  const M = withTranspose(around(local, true, isAdditive), () => around(local?.transposed(), isAdditive, true));
  if (!ilu || steps === 1) return M;

  // A rank's factor notes a shift of its diagonal. Its copies then differ from the neighbours' own rows.
  const isShifted = world().any(domain.space.run.decisions.length > 0);
  if (isShifted) space.run.decisions.push("ca-ilu0: a pivot failed, so each step takes its own exchanges");
  else if (ilu.depth < steps) space.run.decisions.push(shortReach(ilu.depth));
  const powersOn: Preconditioner["powersOn"] = (side) => {
    const A = new StoredOperator(domain.space, domain.entries, { scale, scope });
    const reach = { domain, depth: ilu.depth, local: beside(A, local ?? A, side) };
    return (recurrence, V) => {
      takePowers(reach, recurrence, V);
      space.run.products += recurrence.length;
      return true;
    };
  };
  return isShifted ? M : Object.assign(M, { powersOn });
}

function extendVectors(domain: Subdomain, space: Site["space"], given: unknown): Float64Array[] {
  const vectors = world().together(() => checkVectors(given, space.rows, "nearNull"));
  return withScope((scope) => {
    const x = space.block(1, scope);
    return vectors.map((vector) => {
      x.entries(0).set(vector);
      return domain.extendValues(x);
    });
  });
}
