// Pairs of doubles.

/** sum + a·b. The product is rounded: WebAssembly's portable SIMD has no fused form. */
// @inline
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

// @inline
export function laneSum(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** The double at `pointer`, in both lanes. */
// @inline
export function broadcast(pointer: usize): v128 {
  return v128.load64_splat(pointer);
}

/** Two doubles from unrelated addresses. */
// @inline
export function gather(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}
