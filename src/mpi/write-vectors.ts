import { bytesOf } from "../io/bytes/byte-source.js";
import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";
import { checkVectors } from "../space/vectors.js";
import { Layout } from "./layout.js";
import { lookUpOrigin } from "./lookup.js";
import { world } from "./world.js";

/** Every number takes the same room, so each rank knows where its own go. */
interface Format {
  header(rows: number, cols: number): Uint8Array;
  width: number;
  encode(entries: Float64Array): Uint8Array;
}

const text = (content: string): Uint8Array => Uint8Array.from(content, (letter) => letter.charCodeAt(0));

const FORMATS: Record<string, Format> = {
  npy: {
    header: (rows, cols) =>
      text(
        `\x93NUMPY\x01\0\x76\0${`{'descr': '<f8', 'fortran_order': True, 'shape': (${rows}, ${cols}), }`.padEnd(117)}\n`,
      ),
    width: 8,
    encode: bytesOf,
  },
  mtx: {
    header: (rows, cols) => text(`%%MatrixMarket matrix array real general\n${rows} ${cols}\n`),
    width: 25,
    encode: (entries) =>
      new TextEncoder().encode(Array.from(entries, (entry) => `${entry.toExponential(16).padStart(24)}\n`).join("")),
  },
};
const ROWS_AT_ONCE = 1 << 16;

/** @internal */
export function formatOf(path: string): Format {
  const format = FORMATS[/\.(npy|mtx)$/i.exec(path)?.[1].toLowerCase() ?? ""];
  if (typeof path === "string" && format) return format;
  throw new InputError(`Ranks write vectors to a file whose name ends in .npy or .mtx, not ${describe(path)}`);
}

/**
 * Writes vectors as the columns of an .npy or .mtx file, each rank its own rows. The file appears whole or not at all.
 * `origin`, from `DistributedMatrix.partition`, puts the rows back in their first order.
 *
 * @example
 * await writeVectors("modes.npy", vectors);
 */
export async function writeVectors(path: string, vectors: readonly Float64Array[], origin?: Int32Array): Promise<void> {
  const fs = process.getBuiltinModule("node:fs");
  const { rank } = world();
  const format = world().together(() => {
    if (!Array.isArray(vectors) || vectors.length === 0) throw new InputError("vectors must be a list of at least one");
    checkVectors(vectors, origin?.length ?? vectors[0]?.length, "vectors");
    return formatOf(path);
  });
  if (!world().isAlike(vectors.length)) throw new InputError("Every rank must give the same number of vectors");
  const layout = Layout.of(vectors[0].length);
  const header = format.header(layout.dimension, vectors.length);
  const draft = `${path}.${world()
    .fromEach(Math.floor(Math.random() * 2 ** 48))[0]
    .toString(36)}.part`;
  const step = (work: () => void): void =>
    world().together(() => {
      try {
        work();
      } catch (cause) {
        throw new InputError(`Cannot write ${path}: ${(cause as Error).message}`, { cause });
      }
    });

  try {
    step(() => rank === 0 && fs.writeFileSync(draft, header, { flag: "wx" }));
    const columns = origin ? restored(vectors, origin, layout) : vectors;
    step(() => {
      const file = fs.openSync(draft, "r+");
      try {
        for (const [j, column] of columns.entries()) {
          for (let row = 0; row < column.length; row += ROWS_AT_ONCE) {
            const bytes = format.encode(new Float64Array(column.slice(row, row + ROWS_AT_ONCE)));
            const offset = header.length + format.width * (j * layout.dimension + layout.firstRow + row);
            for (let done = 0; done < bytes.length; )
              done += fs.writeSync(file, bytes, done, bytes.length - done, offset + done);
          }
        }
        fs.fsyncSync(file);
      } finally {
        fs.closeSync(file);
      }
    });
    step(() => rank === 0 && fs.renameSync(draft, path));
  } finally {
    if (rank === 0) fs.rmSync(draft, { force: true });
  }
}

function restored(vectors: readonly Float64Array[], origin: Int32Array, layout: Layout): Float64Array[] {
  const lookup = lookUpOrigin(layout, origin);
  return vectors.map((vector) => lookup.giveBack(vector, new Float64Array(layout.rows)));
}
