// Addressing. Pointers are unsigned throughout, so offsets past 2 GiB work.

/** The address of double number `index`. */
// @inline
export function at(pointer: usize, index: i32): usize {
  return pointer + ((<usize>index) << 3);
}

/** The address of an entry of a column-major matrix with leading dimension `ld`. */
// @inline
export function entry(pointer: usize, ld: i32, row: i32, col: i32): usize {
  return pointer + ((<usize>col * <usize>ld + <usize>row) << 3);
}

// @inline
export function getF64(pointer: usize, index: i32): f64 {
  return load<f64>(at(pointer, index));
}

// @inline
export function setF64(pointer: usize, index: i32, value: f64): void {
  store<f64>(at(pointer, index), value);
}

// @inline
export function getI32(pointer: usize, index: i32): i32 {
  return load<i32>(pointer + ((<usize>index) << 2));
}

// @inline
export function setI32(pointer: usize, index: i32, value: i32): void {
  store<i32>(pointer + ((<usize>index) << 2), value);
}
