// Paige and Saunders, "Solution of sparse indefinite systems of linear equations", 1975. The iterates come from an LQ
// factorization, so their error never rises. The last one moves to the conjugate gradient point if that is better.
import type { Method } from "../system.js";
import { SINGULAR } from "./conjugate.js";
import { overLanczos } from "./lanczos.js";
import { Reflections } from "./minres.js";

export const symmlq: Method = overLanczos(({ space, scope, X, monitor }, column, length) => {
  const [x, open] = [X.column(column), space.block(1, scope)];
  const T = new Reflections();
  let [side, least, zeta, olderZeta] = [length, length, 0, 0];
  return (step) => {
    const { vector, scale, stretch } = step;
    // The last reflection had to wait for this basis vector.
    space.combine(x, [1, x], [zeta * T.cosine, open], [zeta * T.sine * scale, vector]);
    space.combine(open, [T.sine, open], [-T.cosine * scale, vector]);
    if (!T.take(step)) return void monitor.fail("breakdown", SINGULAR, "singular");
    const rest = side - T.far * olderZeta - T.near * zeta;
    const own = stretch * Math.hypot(rest, T.nextFar * zeta);
    [side, least, zeta, olderZeta] = [0, least * T.sine, rest / T.pivot, zeta];

    const ofConjugate = (stretch * least) / Math.abs(T.cosine);
    if (!(ofConjugate <= monitor.watch.targets[column])) return own;
    space.combine(x, [1, x], [rest / T.unreflected, open]);
    return ofConjugate;
  };
});
