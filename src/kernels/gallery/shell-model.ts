// The shell-model product. A vector has a row for each proton state, which runs over the neutron states that fit it.
// `width` vectors are interleaved; it is 1 or even. src/gallery/shell/hamiltonian.ts describes the tables.
import { at, getF64, getI32 } from "../memory";
import { addProduct } from "../simd";

const JUMP_BYTES: usize = 12;

/** y[target] += sign·table[index]·x[source] for the jumps from `first` to before `end`. */
function addJumps(jumps: usize, first: i32, end: i32, table: usize, sign: f64, x: usize, y: usize, width: i32): void {
  const stop = jumps + JUMP_BYTES * <usize>end;
  let jump = jumps + JUMP_BYTES * <usize>first;
  if (width === 1) {
    for (; jump < stop; jump += JUMP_BYTES) {
      const target = at(y, load<i32>(jump));
      store<f64>(target, load<f64>(target) + sign * getF64(table, load<i32>(jump, 8)) * getF64(x, load<i32>(jump, 4)));
    }
    return;
  }
  for (; jump < stop; jump += JUMP_BYTES) {
    const factor = f64x2.splat(sign * getF64(table, load<i32>(jump, 8)));
    const target = at(y, width * load<i32>(jump));
    const source = at(x, width * load<i32>(jump, 4));
    if (width === 8) {
      v128.store(target, addProduct(v128.load(target), factor, v128.load(source)));
      v128.store(target, addProduct(v128.load(target, 16), factor, v128.load(source, 16)), 16);
      v128.store(target, addProduct(v128.load(target, 32), factor, v128.load(source, 32)), 32);
      v128.store(target, addProduct(v128.load(target, 48), factor, v128.load(source, 48)), 48);
    } else addMultiple(factor, source, target, width);
  }
}

// @inline
function addMultiple(factor: v128, x: usize, y: usize, length: i32): void {
  let i = 0;
  for (; i + 1 < length; i += 2) v128.store(at(y, i), addProduct(v128.load(at(y, i)), factor, v128.load(at(x, i))));
  if (i < length) store<f64>(at(y, i), getF64(y, i) + f64x2.extract_lane(factor, 0) * getF64(x, i));
}

/** Writes the row of H·x that belongs to one proton state. `tables` holds the addresses of the tables. */
export function shellModelRow(proton: i32, tables: usize, x: usize, y: usize, width: i32): void {
  const rowStarts = load<usize>(tables, 0);
  const sectors = load<usize>(tables, 4);
  const protonStarts = load<usize>(tables, 8);
  const protonColumns = load<usize>(tables, 12);
  const protonValues = load<usize>(tables, 16);
  const neutronStarts = load<usize>(tables, 20);
  const neutronEntries = load<usize>(tables, 24);
  const neutronValues = load<usize>(tables, 28);
  const protonJumpStarts = load<usize>(tables, 32);
  const protonJumps = load<usize>(tables, 36);
  const neutronJumpStarts = load<usize>(tables, 40);
  const neutronJumps = load<usize>(tables, 44);
  const couplings = load<usize>(tables, 48);

  const start = width * getI32(rowStarts, proton);
  const length = width * getI32(rowStarts, proton + 1) - start;
  const row = at(y, start);
  memory.fill(row, 0, (<usize>length) << 3);

  for (let p = getI32(protonStarts, proton); p < getI32(protonStarts, proton + 1); p++) {
    const source = at(x, width * getI32(rowStarts, getI32(protonColumns, p)));
    addMultiple(f64x2.splat(getF64(protonValues, p)), source, row, length);
  }

  const sector = getI32(sectors, proton);
  const first = getI32(neutronStarts, sector);
  addJumps(neutronEntries, first, getI32(neutronStarts, sector + 1), neutronValues, 1, at(x, start), row, width);

  for (let p = 4 * getI32(protonJumpStarts, proton); p < 4 * getI32(protonJumpStarts, proton + 1); p += 4) {
    const source = at(x, width * getI32(rowStarts, getI32(protonJumps, p)));
    const list = getI32(protonJumps, p + 1);
    const table = at(couplings, getI32(protonJumps, p + 2));
    const sign = <f64>getI32(protonJumps, p + 3);
    const from = getI32(neutronJumpStarts, list);
    addJumps(neutronJumps, from, getI32(neutronJumpStarts, list + 1), table, sign, source, row, width);
  }
}
