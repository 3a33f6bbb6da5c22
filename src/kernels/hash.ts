/** The finalizer of SplitMix64 (Steele, Lea and Flood, 2014). */
// @inline
export function mix(z: u64): u64 {
  z = (z ^ (z >> 30)) * word(0xbf58476d, 0x1ce4e5b9);
  z = (z ^ (z >> 27)) * word(0x94d049bb, 0x133111eb);
  return z ^ (z >> 31);
}

// @inline
export function word(high: u32, low: u32): u64 {
  return ((<u64>high) << 32) | <u64>low;
}
