// Storage for banded, grid and block matrices, whose products then need no gathers.
//
// Eight rows make a slice, and a slice is a short list of diagonals: its pattern. Slices with equal patterns share one,
// so a matrix with constant coefficients takes almost no memory traffic. A pattern, in bytes:
//   0   a double: the value of the shared diagonals
//   8   where their list ends, and at 12 where the pattern ends, both counted from its start
//   16  for each shared diagonal, its offset in x
//   then, aligned to 8, for each other diagonal: its offset, a flag and eight values
// The flag marks a square matrix's main diagonal where it is constant. That one comes last, and costs no loads of its own.
import { arena } from "../runtime/arena.js";
import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Csr } from "./csr.js";
import { everyPiece } from "./pieces.js";
import { chunksFor, LEAST_TILE_ROWS, type Storage } from "./storage.js";

const SLICE = 8;
/** With fewer real entries than this among those stored, sorted rows are quicker. */
const LEAST_FILL = 0.55;
/** The first rows may be unlike the rest, so they can overdraw by this share of the whole allowance. */
const ADVANCE = 0.02;
/** Bytes of a pattern: at most this for its head, and this for each diagonal. */
const [HEAD, RECORD] = [24, 72];
/** As in `kernels/storage/patterns.ts`. */
const LEDGER = 20 + 4096;

/** `scale`·`matrix` by diagonals, or undefined when its entries do not line up well enough. */
export function storeByDiagonals(matrix: Csr, scale: number, owner: Scope): Storage | undefined {
  const scope = owner.child();
  const slices = Math.ceil(matrix.rows / SLICE);
  const table = scope.allocate(4 * slices, "The matrix");
  const written = writePatterns(matrix, scale, table, scope);
  if (!written) return void scope.release();

  const cost = 2 * matrix.rows + 3 * written.diagonals + written.bytes / 8;
  const size = Math.ceil(slices / chunksFor(cost));
  const chunks = Math.ceil(slices / size) || 1;
  const tileSize = Math.ceil(Math.max(LEAST_TILE_ROWS, written.reach) / SLICE);
  return {
    name: "diagonals",
    cost,
    bytes: written.bytes + 4 * slices,
    band: { table, reach: written.reach },
    tiling: {
      rows: matrix.rows,
      tiles: Math.ceil(slices / tileSize),
      slope: Math.sign(written.reach),
      description: scope.store(Float64Array.of(table, 0, tileSize, slices), "The matrix"),
    },
    step: (threads, { product, current, previous }, x, own, z, y) =>
      parallel(threads, "diagonalsChunk", chunks, size, slices, table, product, x, current, own, previous, z, y),
  };
}

function writePatterns(
  matrix: Csr,
  scale: number,
  table: number,
  scope: Scope,
): { diagonals: number; reach: number; bytes: number } | undefined {
  const { rows, cols, indptr } = matrix;
  const allowance = (entries: number): number => entries / (SLICE * LEAST_FILL);
  return withScope((temporary) => {
    const ledger = temporary.i32(LEDGER, "The matrix").fill(0);
    let bytes = 0;
    const fits = everyPiece(matrix, (...piece) => {
      const [first, end] = piece;
      const most = Math.floor(allowance(Math.min(indptr[rows], indptr[end] + ADVANCE * indptr[rows])));
      const room = RECORD * (1 + Math.min(most - ledger[0], indptr[end] - indptr[first]));
      const out = scope.allocate((HEAD * (end - first + SLICE)) / SLICE + room, "The matrix");
      const records = temporary.allocate(room, "The matrix");
      const fits = kernels().writePatterns(
        ...piece,
        scale,
        rows === cols,
        most,
        ledger.byteOffset,
        records,
        table,
        out,
      );
      temporary.free(records);
      arena().shrink(out, ledger[2]);
      bytes += ledger[2];
      return Boolean(fits);
    });
    return fits ? { diagonals: ledger[0], reach: ledger[1], bytes } : undefined;
  });
}
