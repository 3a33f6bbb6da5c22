// A binary heap of nodes, the largest key first, whose keys may rise.
import { Ints, Region } from "../arrays";

@unmanaged
export class Heap {
  size: i32;
  /** From 1 on. */
  nodes: Ints;
  keys: Ints;
  place: Ints;

  // @inline
  push(node: i32, key: i32): void {
    this.lift(++this.size, node, key);
  }

  // @inline
  raise(node: i32, by: i32): void {
    const place = this.place[node];
    this.lift(place, node, this.keys[place] + by);
  }

  pop(): i32 {
    const keys = this.keys;
    const top = this.nodes[1];
    const size = --this.size;
    const key = keys[size + 1];
    let hole = 1;
    for (let child = 2; child <= size; child = 2 * hole) {
      child += <i32>(keys[child + 1] > keys[child]) & <i32>(child < size);
      if (keys[child] <= key) break;
      this.put(hole, this.nodes[child], keys[child]);
      hole = child;
    }
    this.put(hole, this.nodes[size + 1], key);
    return top;
  }

  /** A node passes its equals, so that a search goes on where it last gained. */
  // @inline
  private lift(hole: i32, node: i32, key: i32): void {
    for (; hole > 1 && this.keys[hole >> 1] <= key; hole >>= 1) {
      this.put(hole, this.nodes[hole >> 1], this.keys[hole >> 1]);
    }
    this.put(hole, node, key);
  }

  // @inline
  private put(place: i32, node: i32, key: i32): void {
    this.nodes[place] = node;
    this.keys[place] = key;
    this.place[node] = place;
  }
}

export function newHeap(memory: Region, nodes: i32): Heap {
  const heap = changetype<Heap>(memory.take(offsetof<Heap>()));
  heap.nodes = memory.ints(nodes + 2);
  heap.keys = memory.ints(nodes + 2);
  heap.place = memory.ints(nodes);
  return heap;
}
