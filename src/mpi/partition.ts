import { defaultThreads } from "../runtime/driver.js";
import { cutIntoPieces } from "./coarse.js";
import { Layout } from "./layout.js";
import { assemble, type Coupling, eachEntry, placeIn, type Rows } from "./rows.js";
import { world } from "./world.js";

/** Renumbers the matrices so that each rank has one part of the first one's graph, which rank 0 cuts. */
export function repartition(matrices: (Rows & { coupling: Coupling })[]): { moved: Rows[]; origin: Int32Array } {
  const { rank, size } = world();
  const { own, rows } = matrices[0];
  const n = rows.dimension;
  const graph = assemble(Layout.of(rank === 0 ? n : 0), rows, (add) => eachEntry(own, rows.firstRow, add)).own;
  const partOf = world().together(() =>
    rank === 0 ? cutIntoPieces(graph, size, defaultThreads()) : new Int32Array(0),
  );

  const members = world().parcels();
  for (let row = 0; row < partOf.length; row++) members[partOf[row]].push(row);
  const origin = Int32Array.from(world().exchange(members)[0]);
  const layout = Layout.of(origin.length);
  const renumbered = new Int32Array(own.rows);
  // The rows that a part takes from one rank stay together, so their owner needs only the first one's new number.
  const firsts = world().exchange(
    rows.starts.slice(0, size).map((start) => [layout.firstRow + placeIn(origin, start)]),
  );
  for (const [part, taken] of rows.tell(origin).entries()) {
    for (const [i, row] of taken.entries()) renumbered[row] = firsts[part][0] + i;
  }

  const moved = matrices.map(({ own, coupling: { ghosts } }) => {
    const ofGhosts = rows.ask(ghosts, (row, reply) => reply.push(renumbered[row]));
    const rename = (col: number): number =>
      rows.has(col) ? renumbered[col - rows.firstRow] : ofGhosts[placeIn(ghosts, col)];
    return assemble(layout, layout, (add) =>
      eachEntry(own, 0, (row, col, value) => add(renumbered[row], rename(col), value)),
    );
  });
  return { moved, origin };
}
