// One level of a multilevel partitioner (Karypis and Kumar's scheme), with the graph's nodes spread over the ranks.
import type { Csr } from "../sparse/csr.js";
import { Layout } from "./layout.js";
import { Lookup } from "./lookup.js";
import { assemble, eachEntry, placeIn, type Rows, scramble, splitRows } from "./rows.js";

const HANDSHAKES = 4;
const NONE = -1;

/** A weighted graph. Arrays over nodes hold a rank's own, and then the other ranks' that they touch. */
export class GraphLevel {
  readonly nodes: Layout;
  /** Its columns count along those arrays. */
  readonly edges: Csr;
  readonly weights: Float64Array;
  /** The global numbers. */
  readonly numbers: Int32Array;
  private readonly lookup: Lookup;

  /** `graph` is symmetric, without a diagonal. */
  constructor(graph: Rows, weights: ArrayLike<number>) {
    const { own, rows } = graph;
    const { ghosts } = splitRows(graph).coupling;
    const placeOf = (col: number): number => (rows.has(col) ? col - rows.firstRow : own.rows + placeIn(ghosts, col));
    this.nodes = rows;
    this.edges = { ...own, cols: own.rows + ghosts.length, indices: own.indices.map(placeOf) };
    this.numbers = new Int32Array(this.edges.cols).map((_, i) => ghosts[i - own.rows] ?? rows.firstRow + i);
    this.lookup = new Lookup(rows, ghosts);
    this.weights = this.array(0);
    this.weights.set(weights);
    this.refresh(this.weights);
  }

  array(value: number): Float64Array {
    return new Float64Array(this.edges.cols).fill(value);
  }

  /** Fetches the other ranks' entries. */
  refresh(values: Float64Array): void {
    this.lookup.fetch(values, values.subarray(this.nodes.rows));
  }

  /** Merges pairs of nodes that weigh `heaviest` at most. `inherit` gives each node its pair's value. */
  coarsen(heaviest: number): { coarse: GraphLevel; inherit(values: Float64Array): Float64Array } {
    const { nodes, edges, weights, numbers } = this;
    const mates = this.match(heaviest);
    // In a scrambled order, so that the pairs across ranks do not all go to the first.
    const leaders = mates.map((_, i) => i).filter((i) => scramble(numbers[i]) <= scramble(numbers[mates[i]]));
    const inherit = (values: ArrayLike<number>): Float64Array => {
      const fine = this.array(NONE);
      for (let k = 0; k < leaders.length; k++) fine[leaders[k]] = values[k];
      this.refresh(fine);
      for (let i = 0; i < nodes.rows; i++) if (fine[i] === NONE) fine[i] = fine[mates[i]];
      this.refresh(fine);
      return fine;
    };
    const layout = Layout.of(leaders.length);
    const pairOf = inherit(leaders.map((_, k) => layout.firstRow + k));
    const graph = assemble(layout, layout, (add) =>
      eachEntry(edges, 0, (i, j, weight) => pairOf[i] !== pairOf[j] && add(pairOf[i], pairOf[j], weight)),
    );
    const merged = leaders.map((i) => weights[i] + (mates[i] === i ? 0 : weights[mates[i]]));
    return { coarse: new GraphLevel(graph, merged), inherit };
  }

  /** Each own node's mate, or itself. Two nodes pair when each is the other's favourite. */
  private match(heaviest: number): Int32Array {
    const { weights, numbers } = this;
    const mates = new Int32Array(this.nodes.rows).map((_, i) => i);
    // A node that is taken counts as too heavy.
    const [burdens, wishes] = [weights.slice(), this.array(NONE)];
    for (let round = 0; round < HANDSHAKES; round++) {
      const favourites = mates.map((_, i) => this.favourite(i, burdens, heaviest - burdens[i]));
      wishes.set(favourites.map((j) => numbers[j] ?? NONE));
      this.refresh(wishes);
      favourites.forEach((j, i) => {
        if (j !== NONE && wishes[j] === numbers[i]) [mates[i], burdens[i]] = [j, Infinity];
      });
      this.refresh(burdens);
    }
    // A hub's leaves and lone nodes find no mate that way, so those with the same favourite pair among themselves.
    const waiting = new Map<number, number>();
    for (let i = 0; i < mates.length; i++) {
      if (2 * burdens[i] > heaviest) continue;
      const hub = this.favourite(i, weights, Infinity);
      const other = waiting.get(hub);
      if (other === undefined) waiting.set(hub, i);
      else if (waiting.delete(hub)) [mates[i], mates[other]] = [other, i];
    }
    return mates;
  }

  /** The neighbour within `room` that has the heaviest edge for its weight. Both ends of an edge rate it alike. */
  private favourite(i: number, burdens: Float64Array, room: number): number {
    const { edges, numbers } = this;
    let [best, bestRating] = [NONE, 0];
    for (let p = edges.indptr[i]; p < edges.indptr[i + 1] && room > 0; p++) {
      const j = edges.indices[p];
      if (burdens[j] > room) continue;
      const draw = scramble(scramble(numbers[i]) + scramble(numbers[j])) / 2 ** 32;
      const rating = (edges.values[p] * (1 + draw / 100)) / (burdens[i] * burdens[j]);
      if (rating > bestRating) [best, bestRating] = [j, rating];
    }
    return best;
  }
}
