// The matrix powers kernel across ranks (Demmel, Hoemmen, Mohiyuddin and Yelick, 2008). A rank copies the rows within s
// steps of its own, fetches one vector on them, and takes s products alone. Each product spoils one more layer, from the
// outside in, and leaves the rank's own rows right.
import { matrixPowers } from "../krylov/matrix-powers.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Operator } from "../space/operator.js";
import type { Space } from "../space/space.js";
import { StoredOperator } from "../sparse/stored-operator.js";
import type { Rows } from "./rows.js";
import { Overlap, Subdomain } from "./subdomain.js";
import { world } from "./world.js";

/** Ghost rows may number this many times a rank's own, and some more. Beyond that, repeated work outweighs latency. */
const MOST_GHOSTS = { perRow: 2, besides: 1000 };

export function powersKernel(
  matrix: Rows,
  space: Space,
  { scale, scope, counted }: { scale: number; scope: Scope; counted: boolean },
): NonNullable<Operator["powers"]> {
  let kernel: { depth: number; domain: Subdomain; local: Operator; scope: Scope } | undefined;
  let tooDeep = world().size > 1 ? Infinity : 0;

  const prepare = (depth: number): void => {
    const overlap = new Overlap(matrix);
    for (let layer = 1; layer <= depth && overlap.grow(); layer++) {
      if (!world().any(overlap.copies.size > MOST_GHOSTS.perRow * space.share + MOST_GHOSTS.besides)) continue;
      space.run.decisions.push(`One exchange a product: ${layer} steps reach too many of the other ranks' rows`);
      tooDeep = layer;
      return;
    }
    kernel?.scope.release();
    const own = scope.child();
    const domain = new Subdomain(overlap, space.run.threads, own);
    kernel = { depth, domain, local: new StoredOperator(domain.space, domain.entries, { scale }), scope: own };
  };

  return (steps, V) => {
    const depth = steps.length;
    if (depth > 1 && depth < tooDeep && depth > (kernel?.depth ?? 0)) prepare(depth);
    if (depth < 2 || !kernel || depth > kernel.depth) return false;
    const { domain, local } = kernel;
    withScope((temporary) => {
      const Z = domain.space.block(depth + 1, temporary);
      domain.extend(V.column(0), Z.column(0), true);
      if (domain.space.rows > 0) matrixPowers(local, steps, Z);
      domain.restrict(Z.slice(1), V.slice(1, depth + 1), false);
    });
    if (counted) space.run.products += depth;
    return true;
  };
}
