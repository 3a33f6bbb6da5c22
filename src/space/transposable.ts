// Operators that can also give their transposes, which are made when first asked for.
import type { Scope } from "../runtime/scope.js";
import type { Block } from "./block.js";
import { compose, type Operator } from "./operator.js";
import type { Space } from "./space.js";

export interface Transposable extends Operator {
  transposed(): Operator;
}

/** Adds the method to `operator` itself, so that its fused forms stay. Without `make`, it is symmetric. */
export function withTranspose<Kind extends Operator>(operator: Kind, make?: () => Operator): Kind & Transposable {
  return Object.assign(operator, { transposed: make ? once(make) : () => operator });
}

/** The product of the factors as written: the last acts first. */
export function productOf(...factors: Transposable[]): Transposable {
  if (factors.length === 1) return factors[0];
  const transposes = (): Operator[] => factors.map((factor) => factor.transposed()).reverse();
  return withTranspose((factors as Operator[]).reduce(compose), () => transposes().reduce(compose));
}

/** diag(values), which may be applied in place. */
export function diagonalOperator(space: Space, values: Float64Array, scope: Scope): Transposable & { diagonal: Block } {
  const diagonal = space.block(1, scope);
  diagonal.entries(0).set(values);
  const apply = (X: Block, Y: Block): void => space.scaleRows(Y, diagonal, X);
  return withTranspose({ space, cost: 3 * space.share, diagonal, apply });
}

export function once<Value>(make: () => Value): () => Value {
  let made: { value: Value } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
