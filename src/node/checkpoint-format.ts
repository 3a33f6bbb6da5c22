// The bytes of a checkpoint. Numbers are little-endian.
//
//   "ritz checkpoint\n", the version (uint32), and the header's length (uint32)
//   the header, in JSON: { problem, searches: [{ rows, found, basis, guesses, projected, design }] }
//   for each search, in doubles: its `found` and its `basis` vectors, then H, which is `basis` by `projected`
//   the SHA-256 of all that
import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import type { SearchState } from "../eigen/checkpoint/state.js";
import { InputError } from "../runtime/errors.js";

/** What a checkpoint belongs to. */
export interface ProblemId {
  /** Digests of the entries. Without a mass it is `"none"`. */
  matrix: string;
  mass: string;
  /** The command and the flags that say which values are wanted. */
  request: string;
}

export interface Checkpoint {
  problem: ProblemId;
  /** One for each call of a solver, in order. */
  searches: SearchState[];
}

type Shape = Record<"rows" | "found" | "basis" | "guesses" | "projected", number> & { design: number[] };

const MAGIC = Buffer.from("ritz checkpoint\n");
const VERSION = 1;
const [PREFIX_BYTES, DIGEST_BYTES] = [MAGIC.length + 8, 32];
/** The vectors have length one in the solver's units, and H is far smaller than this too. */
const LARGEST_ENTRY = 1e120;

export function* encodeCheckpoint({ problem, searches }: Checkpoint): Generator<Uint8Array> {
  const shapes = searches.map(({ found, basis, guesses, H, design }): Shape => {
    const rows = (found[0] ?? basis[0])?.length ?? 0;
    return { rows, found: found.length, basis: basis.length, guesses, projected: H.cols, design };
  });
  const header = Buffer.from(JSON.stringify({ problem, searches: shapes }));
  const numbers = searches.flatMap(({ found, basis, H }) => [...found, ...basis, H.data]);
  const hash = createHash("sha256");
  for (const part of [MAGIC, Uint32Array.of(VERSION, header.length), header, ...numbers]) {
    hash.update(bytesOf(part));
    yield bytesOf(part);
  }
  yield hash.digest();
}

/** Whether the file begins as a checkpoint of any version does. */
export function isCheckpoint(path: string): boolean {
  const [file, start] = [openSync(path, "r"), Buffer.alloc(MAGIC.length)];
  try {
    readSync(file, start);
    return start.equals(MAGIC);
  } finally {
    closeSync(file);
  }
}

export function readCheckpoint(path: string): Checkpoint {
  const file = openSync(path, "r");
  const hash = createHash("sha256");
  let left = fstatSync(file).size;
  const require = (isSound: boolean, fault: string): void => {
    if (!isSound) throw new InputError(`${path} is damaged: ${fault}. Delete it to start afresh`);
  };
  // No size in the file is believed beyond the bytes that are there.
  const read = (length: number): ArrayBuffer => {
    require(length <= left, "it ends too soon");
    left -= length;
    const buffer = new ArrayBuffer(length);
    for (let done = 0; done < length; ) {
      const count = readSync(file, new Uint8Array(buffer, done, Math.min(length - done, 2 ** 30)));
      require(count > 0, "it ends too soon");
      hash.update(new Uint8Array(buffer, done, count));
      done += count;
    }
    return buffer;
  };
  const doubles = (length: number): Float64Array => new Float64Array(read(8 * length));

  try {
    const [version, headerBytes] = new Uint32Array(read(PREFIX_BYTES), MAGIC.length);
    if (version > VERSION) {
      throw new InputError(
        `${path} is a checkpoint of version ${version}, but this ritz reads version ${VERSION}: upgrade ritz, or name another file`,
      );
    }
    const header = version === VERSION ? parseHeader(read(headerBytes)) : undefined;
    require(header !== undefined, "its header cannot be read");
    const { problem, searches: shapes } = header as Header;
    const searches = shapes.map(({ rows, found, basis, guesses, projected, design }) => {
      require(8 * rows * (found + basis) <= left, "it ends too soon");
      const vectors = (length: number): Float64Array[] => Array.from({ length }, () => doubles(rows));
      const state = { found: vectors(found), basis: vectors(basis), guesses, design };
      return { ...state, H: { rows: basis, cols: projected, data: doubles(basis * projected) } };
    });
    const digest = hash.copy().digest();
    require(digest.equals(Buffer.from(read(DIGEST_BYTES))) && left === 0, "its checksum does not match");
    const numbers = searches.flatMap(({ found, basis, H }) => [...found, ...basis, H.data]);
    require(numbers.every(isInRange), "it holds a number that is out of range");
    return { problem, searches };
  } finally {
    closeSync(file);
  }
}

interface Header {
  problem: ProblemId;
  searches: Shape[];
}

function parseHeader(bytes: ArrayBuffer): Header | undefined {
  try {
    const header: Header = JSON.parse(Buffer.from(bytes).toString());
    const { matrix, mass, request } = header.problem;
    const isNamed = [matrix, mass, request].every((text) => typeof text === "string");
    return isNamed && header.searches.every(isShape) ? header : undefined;
  } catch {
    return undefined;
  }
}

function isShape({ rows, found, basis, guesses, projected, design }: Shape): boolean {
  const areCounts = [rows, found, basis, guesses, projected].every((count) => Number.isInteger(count) && count >= 0);
  const fits = Math.max(found, basis) <= rows && guesses <= basis && projected < Math.max(1, basis);
  return areCounts && fits && design.every(Number.isFinite);
}

function isInRange(numbers: Float64Array): boolean {
  for (let i = 0; i < numbers.length; i++) if (!(Math.abs(numbers[i]) < LARGEST_ENTRY)) return false;
  return true;
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
