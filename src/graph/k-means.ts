const MOST_SWEEPS = 100;

/**
 * Lloyd's iteration from starts that are drawn far apart (k-means++). `places` is row-major, `width` numbers a point.
 * No group is empty, given as many distinct points as groups. It yields after each sweep.
 */
export function* kMeans(
  places: Float64Array,
  width: number,
  groups: number,
  uniform: () => number,
): Generator<undefined, Int32Array, void> {
  const n = places.length / width;
  const [labels, squares, centres] = [
    new Int32Array(n),
    new Float64Array(n).fill(Infinity),
    new Float64Array(groups * width),
  ];
  const offer = (group: number): void => {
    for (let i = 0; i < n; i++) {
      let square = 0;
      for (let d = 0; d < width; d++) {
        const gap = places[i * width + d] - centres[group * width + d];
        square += gap * gap;
      }
      if (square >= squares[i]) continue;
      squares[i] = square;
      labels[i] = group;
    }
  };

  for (let group = 0; group < groups; group++) {
    const point = group === 0 ? Math.floor(uniform() * n) : drawByWeight(squares, uniform());
    centres.set(places.subarray(point * width, (point + 1) * width), group * width);
    offer(group);
  }
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    const [before, sizes] = [labels.slice(), sizesOf(labels, groups)];
    centres.fill(0);
    for (let i = 0; i < n; i++) {
      for (let d = 0; d < width; d++) centres[labels[i] * width + d] += places[i * width + d] / sizes[labels[i]];
    }
    squares.fill(Infinity);
    for (let group = 0; group < groups; group++) offer(group);
    if (sizesOf(labels, groups).includes(0) || labels.every((label, i) => label === before[i])) return before;
    yield;
  }
  return labels;
}

function sizesOf(labels: Int32Array, groups: number): Int32Array {
  const sizes = new Int32Array(groups);
  for (let i = 0; i < labels.length; i++) sizes[labels[i]]++;
  return sizes;
}

function drawByWeight(weights: Float64Array, uniform: number): number {
  const target = uniform * weights.reduce((sum, weight) => sum + weight, 0);
  let sum = 0;
  return weights.findIndex((weight) => {
    sum += weight;
    return sum >= target;
  });
}
