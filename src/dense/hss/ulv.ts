// Chandrasekaran, Gu and Pals, A fast ULV decomposition solver for hierarchically semiseparable representations, 2006.
// Every transformation is orthogonal, so no diagonal block needs to be invertible.
import { factorQr, solveTriangular } from "../blocked.js";
import type { Reflectors } from "../reflectors.js";
import type { View, Workspace } from "../view.js";
import { entriesOf, type HssNode, stack, throughBoth } from "./compress.js";

/** What is left of a node: D·y + U·(what comes in) = b, and Vᵀ·y goes out. */
interface Remainder {
  D: View;
  U: View;
  V: View;
}

/** Qᵀ frees a node's last equations from the outside, and x = P·(z, y) makes them a triangle in z. */
interface Stage {
  size: number;
  Q: Reflectors;
  P: Reflectors;
  /** z's share in the equations that are left, and in what goes out. */
  inside: View;
  outside: View;
  /** How what goes out of each child enters the other's equations, and what goes out of this node. */
  children?: { first: Stage; second: Stage; above: View; below: View; V: View };
}

export class UlvFactor {
  /** Numbers stored. The factor needs nothing of the matrix that it came from. */
  entries = 0;
  leastPivot: number = Number.POSITIVE_INFINITY;
  private readonly root: Stage;

  constructor(space: Workspace, root: HssNode) {
    this.root = space.briefly((brief) => this.eliminate(space, brief, root)[0]);
  }

  /** B = H⁻¹·B */
  solve(B: View): View {
    return B.space.briefly((space) => {
      const solved = new Map<Stage, View>();
      const up = (stage: Stage, from: number): [rest: View, out: View] => {
        const { Q, P, inside, outside, children } = stage;
        let [b, out] = [B.part(from, 0, stage.size), space.zeros(outside.cols, B.cols)];
        if (children) {
          const [[b1, out1], [b2, out2]] = [up(children.first, from), up(children.second, from + children.first.size)];
          b = stack(space, b1.addProduct(-1, children.above, out2), b2.addProduct(-1, children.below, out1));
          out.addProduct(1, children.V.t, stack(space, out1, out2));
        }
        const z = solveTriangular(P.stored, "upper", Q.apply(b, true).part(inside.rows, 0), true);
        solved.set(stage, z);
        return [b.part(0, 0, inside.rows).addProduct(-1, inside, z), out.addProduct(1, outside.t, z)];
      };
      const down = (stage: Stage, from: number, y: View): View => {
        const x = stage.P.apply(stack(space, solved.get(stage) as View, y));
        if (!stage.children) return B.part(from, 0, stage.size).assign(x);
        const { first, second } = stage.children;
        down(first, from, x.part(0, 0, first.inside.rows));
        return down(second, from + first.size, x.part(first.inside.rows, 0));
      };
      down(this.root, 0, up(this.root, 0)[0]);
      return B;
    });
  }

  private eliminate(kept: Workspace, brief: Workspace, node: HssNode): [Stage, Remainder] {
    const [children, { D, U, V }] = node.D
      ? [undefined, { D: brief.copy(node.D), U: node.U, V: brief.copy(node.V) }]
      : this.merge(kept, brief, node);
    const [rank, free] = [U.cols, D.rows - U.cols];
    const Q = factorQr(kept.copy(U));
    const P = factorQr(kept.copy(Q.apply(D, true).part(rank, 0).t));
    const top = P.apply(brief.copy(D.part(0, 0, rank).t), true);
    const [inside, outside] = [kept.copy(top.part(0, 0, free).t), kept.copy(P.apply(V, true).part(0, 0, free))];
    this.entries += entriesOf(Q.stored, P.stored, inside, outside) + D.rows;
    for (let j = 0; j < free; j++) this.leastPivot = Math.min(this.leastPivot, Math.abs(P.stored.get(j, j)));
    return [
      { size: node.size, Q, P, inside, outside, children },
      { D: brief.copy(top.part(free, 0).t), U: brief.load(Q.stored.part(0, 0, rank).toUpper()), V: V.part(free, 0) },
    ];
  }

  private merge(kept: Workspace, brief: Workspace, node: HssNode & { D?: undefined }): [Stage["children"], Remainder] {
    const [[first, one], [second, two]] = [node.first, node.second].map((child) => this.eliminate(kept, brief, child));
    const [above, below, V] = [kept.product(one.U, node.above), kept.product(two.U, node.below), kept.copy(node.V)];
    const [half, size] = [one.D.rows, one.D.rows + two.D.rows];
    const D = brief.matrix(size, size);
    D.part(0, 0, half, half).assign(one.D);
    D.part(half, half).assign(two.D);
    D.part(0, half, half).addProduct(1, above, two.V.t, 0);
    D.part(half, 0, size - half, half).addProduct(1, below, one.V.t, 0);
    this.entries += entriesOf(above, below, V);
    return [
      { first, second, above, below, V },
      { D, U: throughBoth(brief, one.U, two.U, node.U), V: throughBoth(brief, one.V, two.V, V) },
    ];
  }
}
