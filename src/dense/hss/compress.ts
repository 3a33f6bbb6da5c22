// Hierarchically semiseparable matrices: Xia, Chandrasekaran, Gu and Li, Fast algorithms for hierarchically semiseparable
// matrices, 2010. The blocks off the diagonal have low rank at every level of a binary tree, in nested orthonormal bases.
import { columnBasis, type Truncation } from "../rank/pivoting.js";
import type { View, Workspace } from "../view.js";

/**
 * A diagonal block. U spans the rest of its rows and V the rest of its columns; above the leaves they are given in the
 * children's bases, stacked. The block that joins the first child to the second is U₁·above·V₂ᵀ, and the other U₂·below·V₁ᵀ.
 */
export type HssNode = { size: number; U: View; V: View } & (
  | { D: View }
  | { D?: undefined; first: HssNode; second: HssNode; above: View; below: View }
);

export interface Compression {
  leafSize: number;
  /** Called afresh for each basis. */
  truncation(): Truncation;
}

/** A node's rows in its U, its columns in its V (transposed), and that V written out in full. */
interface Projections {
  rows: View;
  columns: View;
  fullV: View;
}

/** Compresses a square matrix into `space`, with work of order n² times the rank. */
export function compress(space: Workspace, A: View, { leafSize, truncation }: Compression): HssNode {
  function build(out: Workspace, from: number, size: number): [HssNode, Projections] {
    return space.briefly((brief) => {
      const finish = (
        rows: View,
        columns: View,
        expand: (V: View) => View,
      ): [{ size: number; U: View; V: View }, Projections] => {
        const [U, V] = [rows, columns].map((X) => {
          const own = X.part(0, from, X.rows, size);
          own.assign(own, 0);
          return columnBasis(space, X, truncation());
        });
        return [
          { size, U, V },
          { rows: out.product(U.t, rows), columns: out.product(V.t, columns), fullV: expand(V) },
        ];
      };
      if (size <= leafSize) {
        const [bases, seen] = finish(
          brief.copy(A.part(from, 0, size)),
          brief.copy(A.part(0, from, A.rows, size).t),
          (V) => V,
        );
        return [{ ...bases, D: space.copy(A.part(from, from, size, size)) }, seen];
      }
      const half = size >> 1;
      const [[first, one], [second, two]] = [build(brief, from, half), build(brief, from + half, size - half)];
      const above = space.product(one.rows.part(0, from + half, one.rows.rows, size - half), two.fullV);
      const below = space.product(two.rows.part(0, from, two.rows.rows, half), one.fullV);
      const expand = (V: View): View => throughBoth(out, one.fullV, two.fullV, V);
      const [bases, seen] = finish(stack(brief, one.rows, two.rows), stack(brief, one.columns, two.columns), expand);
      return [{ ...bases, first, second, above, below }, seen];
    });
  }
  return space.briefly((brief) => build(brief, 0, A.rows)[0]);
}

/** Y = H·X */
export function multiplyHss(root: HssNode, X: View): View {
  const { space } = X;
  const Y = space.matrix(X.rows, X.cols);
  const outgoing = new Map<HssNode, View>();
  const gather = (node: HssNode, from: number): View => {
    const own = node.D
      ? X.part(from, 0, node.size)
      : stack(space, gather(node.first, from), gather(node.second, from + node.first.size));
    return outgoing.set(node, space.product(node.V.t, own)).get(node) as View;
  };
  const spread = (node: HssNode, from: number, incoming: View): void => {
    const own = space.product(node.U, incoming);
    if (node.D) {
      Y.part(from, 0, node.size).assign(own.addProduct(1, node.D, X.part(from, 0, node.size)));
      return;
    }
    const { first, second, above, below } = node;
    spread(first, from, own.part(0, 0, above.rows).addProduct(1, above, outgoing.get(second) as View));
    spread(second, from + first.size, own.part(above.rows, 0).addProduct(1, below, outgoing.get(first) as View));
  };
  gather(root, 0);
  spread(root, 0, space.matrix(0, X.cols));
  return Y;
}

export function nodesOf(node: HssNode): HssNode[] {
  return node.D ? [node] : [node, ...nodesOf(node.first), ...nodesOf(node.second)];
}

export function entriesOf(...parts: View[]): number {
  return parts.reduce((sum, { rows, cols }) => sum + rows * cols, 0);
}

/** One matrix above the other. */
export function stack(space: Workspace, top: View, bottom: View): View {
  const both = space.matrix(top.rows + bottom.rows, top.cols);
  both.part(0, 0, top.rows).assign(top);
  both.part(top.rows, 0).assign(bottom);
  return both;
}

/** diag(first, second)·X */
export function throughBoth(space: Workspace, first: View, second: View, X: View): View {
  const product = space.matrix(first.rows + second.rows, X.cols);
  product.part(0, 0, first.rows).addProduct(1, first, X.part(0, 0, first.cols), 0);
  product.part(first.rows, 0).addProduct(1, second, X.part(first.cols, 0), 0);
  return product;
}
