/** A sparse vector under elimination: its entries in full, and a list of those that have been touched. */
export class SparseRow {
  readonly dense: Float64Array;
  readonly pattern: Int32Array;
  count = 0;
  private readonly touched: Uint8Array;

  constructor(length: number) {
    this.dense = new Float64Array(length);
    this.pattern = new Int32Array(length);
    this.touched = new Uint8Array(length);
  }

  has(index: number): boolean {
    return this.touched[index] !== 0;
  }

  touch(index: number): void {
    if (this.touched[index] !== 0) return;
    this.touched[index] = 1;
    this.pattern[this.count++] = index;
  }

  add(index: number, value: number): void {
    this.touch(index);
    this.dense[index] += value;
  }

  /** The touched indices, ascending. */
  sorted(): Int32Array {
    return this.pattern.subarray(0, this.count).sort();
  }

  clear(): void {
    for (let t = 0; t < this.count; t++) this.dense[this.pattern[t]] = this.touched[this.pattern[t]] = 0;
    this.count = 0;
  }
}
