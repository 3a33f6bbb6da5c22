// Any local preconditioner, on each rank's subdomain: block Jacobi without overlap, and with it additive Schwarz, which
// for a matrix that is not symmetric is restricted (Cai and Sarkis, 1999).
import type { Preconditioner, PreconditionerSettings, Site } from "../precondition/preconditioner.js";
import { storedSubject } from "../precondition/subject.js";
import { buildPreconditioner, type PreconditionerName } from "../precondition/table.js";
import { finish } from "../runtime/driver.js";
import { withScope } from "../runtime/scope.js";
import type { Operator } from "../space/operator.js";
import type { Space } from "../space/space.js";
import { type Transposable, withTranspose } from "../space/transposable.js";
import { checkVectors } from "../space/vectors.js";
import { Overlap } from "./overlap.js";
import type { Split } from "./rows.js";
import { Subdomain } from "./subdomain.js";
import { world } from "./world.js";

export type Choice = { name: PreconditionerName } & PreconditionerSettings;

export function schwarz(
  matrix: Split,
  { space, scope, subject }: Site,
  scale: number,
  layers: number,
  choice: Choice,
): Preconditioner {
  const overlap = new Overlap(matrix);
  for (let layer = 0; layer < layers && overlap.grow() === "grown"; layer++);
  const domain = new Subdomain(overlap, space.run.threads, scope);
  const settings = choice.nearNull ? { ...choice, nearNull: extendVectors(domain, space, choice.nearNull) } : choice;
  const local = buildOn(
    domain,
    () => ({ space: domain.space, scope, subject: storedSubject(domain.space, domain.entries, scale, scope) }),
    settings,
  );
  return joined(space, domain, local, subject.symmetric());
}

/** Undefined on a rank without rows. Ranks take different numbers of steps here, so none may be a place to stop. */
export function buildOn(domain: Subdomain, site: () => Site, choice: Choice): Transposable | undefined {
  return world().together(() => (domain.space.rows > 0 ? finish(buildPreconditioner(site(), choice)) : undefined));
}

/** The ranks' `local` operators as one. Their results on the ghosts are added to the owners', or else dropped. */
export function joined(
  space: Space,
  domain: Subdomain,
  local: Transposable | undefined,
  isAdditive: boolean,
): Transposable {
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
  return withTranspose(around(local, true, isAdditive), () => around(local?.transposed(), isAdditive, true));
}

function extendVectors(domain: Subdomain, space: Space, given: unknown): Float64Array[] {
  const vectors = world().together(() => checkVectors(given, space.rows, "nearNull"));
  return withScope((scope) => {
    const x = space.block(1, scope);
    return vectors.map((vector) => {
      x.entries(0).set(vector);
      return domain.extendValues(x);
    });
  });
}
