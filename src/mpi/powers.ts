// The matrix powers kernel across ranks (Demmel, Hoemmen, Mohiyuddin and Yelick, 2008). A rank copies the rows within s
// steps of its own, fetches one vector on them, and takes s steps alone. Each step spoils one more layer, from the
// outside in, and leaves the rank's own rows right.
import { matrixPowers } from "../krylov/matrix-powers.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { applyStep, compose, type Operator, type RecurrenceStep } from "../space/operator.js";
import type { Space } from "../space/space.js";
import { StoredOperator } from "../sparse/stored-operator.js";
import { Overlap } from "./overlap.js";
import type { Split } from "./rows.js";
import { Subdomain } from "./subdomain.js";
import { world } from "./world.js";

/** A distributed operator's stand-in on a subdomain, which is right on the rank's own rows for `depth` steps. */
export interface Reach {
  domain: Subdomain;
  local: Operator;
  depth: number;
}

/** Beyond these ghost rows, repeated work outweighs latency. A filter takes no sums, so it has less of that to save. */
export function mostGhosts({ share }: Space, use: "powers" | "filter"): number {
  return 1000 + (use === "powers" ? 2 * share : 0);
}

/** As `Operator.powers`, with one exchange for each `depth` steps. */
export function takePowers({ domain, local, depth }: Reach, steps: readonly RecurrenceStep[], V: Block): void {
  withScope((scope) => {
    const Z = domain.space.block(Math.min(depth, steps.length) + 2, scope);
    for (let from = 0; from < steps.length; from += depth) {
      const some = steps.slice(from, from + depth);
      const back = Number(from > 0 && some[0].previous !== 0);
      const W = Z.slice(0, back + 1 + some.length);
      domain.extend(V.slice(from - back, from + 1), W.slice(0, back + 1), true);
      if (domain.space.rows === 0) continue;
      if (back === 0) matrixPowers(local, some, W);
      else
        for (const [j, step] of some.entries()) applyStep(local, step, W.column(j + 1), W.column(j), W.column(j + 2));
      domain.restrict(W.slice(back + 1), V.slice(from + 1, from + 1 + some.length), false);
    }
  });
}

/** As `applyRecurrence`, likewise. */
function takeRecurrence({ domain, local, depth }: Reach, steps: readonly RecurrenceStep[], X: Block, Y: Block): void {
  withScope((scope) => {
    const Z = domain.space.block(2 * X.cols, scope);
    let [current, other] = [Z.slice(0, X.cols), Z.slice(X.cols)];
    domain.extend(X, current, true);
    for (const [i, step] of steps.entries()) {
      if (i > 0 && i % depth === 0) domain.refresh(Z);
      if (domain.space.rows > 0) applyStep(local, step, current, i === 0 ? current : other, other);
      [current, other] = [other, current];
    }
    domain.restrict(current, Y, false);
  });
}

/** The copies of a matrix's rows that its long runs of products need. They are made when first asked for. */
export class Reaches {
  private readonly made: Partial<Record<"powers" | "filter", { asked: number; reach?: Reach; scope: Scope }>> = {};
  private readonly matrix: Split;
  private readonly space: Space;
  private readonly options: { scale: number; scope: Scope; counted: boolean };

  constructor(matrix: Split, space: Space, options: { scale: number; scope: Scope; counted: boolean }) {
    [this.matrix, this.space, this.options] = [matrix, space, options];
  }

  /** `around` makes of the matrix's stand-in that of another operator, which must read no further. */
  powers(steps: readonly RecurrenceStep[], V: Block, around?: (reach: Reach) => Operator): boolean {
    const reach = this.reachFor("powers", steps.length);
    if (!reach) return false;
    takePowers({ ...reach, local: around?.(reach) ?? reach.local }, steps, V);
    if (this.options.counted) this.space.run.products += steps.length;
    return true;
  }

  recurrence(steps: readonly RecurrenceStep[], X: Block, Y: Block): boolean {
    const reach = this.reachFor("filter", steps.length);
    if (!reach) return false;
    takeRecurrence(reach, steps, X, Y);
    if (this.options.counted) this.space.run.products += steps.length * X.cols;
    return true;
  }

  private reachFor(use: "powers" | "filter", steps: number): Reach | undefined {
    if (steps < 2) return undefined;
    const { space, options } = this;
    const made = this.made[use];
    if (made && steps <= made.asked) return made.reach;
    made?.scope.release();
    const scope = options.scope.child();
    this.made[use] = { asked: Infinity, scope };
    if (use === "filter" && world().any(this.matrix.coupling.ghosts.length > mostGhosts(space, use) / 2))
      return undefined;
    const overlap = new Overlap(this.matrix);
    let [depth, growth] = [0, "grown"];
    while (depth < steps && growth === "grown") {
      growth = overlap.grow(mostGhosts(space, use));
      if (growth === "grown") depth++;
    }
    if (growth === "closed") depth = Infinity;
    if (growth === "full" && use === "powers") space.run.decisions.push(shortReach(Math.max(1, depth)));
    const domain = depth > 1 ? new Subdomain(overlap, space.run.threads, scope) : undefined;
    const reach = domain && {
      domain,
      depth,
      local: new StoredOperator(domain.space, domain.entries, { scale: options.scale }),
    };
    this.made[use] = { asked: growth === "grown" ? steps : Infinity, reach, scope };
    return reach;
  }
}

export function shortReach(depth: number): string {
  return `One exchange serves ${depth === 1 ? "one step" : `${depth} steps`}: more would reach too many of the other ranks' rows`;
}

/** A with a preconditioner on one side. */
export function beside(A: Operator, M: Operator, side: "left" | "right"): Operator {
  return side === "left" ? compose(M, A) : compose(A, M);
}
