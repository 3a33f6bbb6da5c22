/** `count` of the real `points` in Leja order: each is as far as can be, in product, from those before it. */
export function lejaOrder(points: ArrayLike<number>, count: number): number[] {
  const scores = Array.from(points, (point) => Math.abs(point));
  const chosen: number[] = [];
  while (chosen.length < count) {
    const best = scores.indexOf(Math.max(...scores));
    // With too few distinct points, the order starts over.
    const point = scores[best] === -Infinity ? chosen[chosen.length % new Set(chosen).size] : points[best];
    for (let i = 0; i < scores.length; i++) {
      scores[i] = (chosen.length === 0 ? 0 : scores[i]) + Math.log(Math.abs(points[i] - point));
    }
    chosen.push(point);
  }
  return chosen;
}
