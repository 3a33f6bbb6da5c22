// Conjugate gradients with the unconjugated product xᵀy, for a complex symmetric matrix in real form. Van der Vorst and
// Melissen, "A Petrov-Galerkin type method for solving Ax = b, where A is symmetric complex", 1990.
import type { Steps } from "../../runtime/driver.js";
import type { Block } from "../../space/block.js";
import { timesI } from "../../space/complex.js";
import { blocksLike, preconditioned, type System } from "../system.js";

type Complex = readonly [re: number, im: number];

export function* cocg(system: System): Steps<void> {
  const { space, A, M, X: x, R: r, monitor, options } = system;
  const [p, q, turned, conjugated, signs] = blocksLike(system, 5);
  const z = preconditioned(system, r);
  signs.entries(0).set(signs.entries(0).map((_, i) => (i % 2 ? -1 : 1)));
  const turn = (v: Block): Block => {
    timesI(v.entries(0), turned.entries(0));
    return turned;
  };
  /** uᵀv. A real or Hermitian matrix makes it the ordinary inner product. */
  const bilinear = (u: Block, v: Block): Complex => {
    if (!options.isComplexSymmetric) return [space.dots([u, v])[0], 0];
    space.scaleRows(conjugated, signs, u);
    const [re, im] = space.dots([conjugated, v], [turn(conjugated), v]);
    return [re, im];
  };
  /** target = base + factor·v */
  const add = (target: Block, base: Block, [re, im]: Complex, v: Block): void =>
    space.combine(target, [1, base], [re, v], [im, im === 0 ? v : turn(v)]);

  M?.apply(r, z);
  space.copy(p, z);
  for (let gamma = bilinear(r, z); ; ) {
    A.apply(p, q);
    const alpha = quotient(gamma, bilinear(p, q));
    if (!(Math.hypot(...alpha) > 0 && Math.hypot(...alpha) < Infinity)) {
      monitor.fail("breakdown", "cocg broke down: a vector is orthogonal to itself in the unconjugated product");
      return;
    }
    add(x, x, alpha, p);
    add(r, r, [-alpha[0], -alpha[1]], q);
    if (yield* monitor.step(space.norms(r)[0])) return;
    M?.apply(r, z);
    const next = bilinear(r, z);
    add(p, z, quotient(next, gamma), p);
    gamma = next;
  }
}

function quotient([a, b]: Complex, [c, d]: Complex): Complex {
  const size = Math.hypot(c, d);
  return [(a * (c / size) + b * (d / size)) / size, (b * (c / size) - a * (d / size)) / size];
}
