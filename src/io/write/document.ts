import type { Csr } from "../../sparse/csr.js";
import type { Dense } from "../contents.js";

/** What a writer is given. A format leaves out what it has no place for. */
export interface Document {
  matrix: Csr | Dense;
  /** Whether the columns are vectors, such as eigenvectors, and not a matrix. */
  vectors?: boolean;
  /** A number for each vector. */
  values?: Float64Array;
  /** Their imaginary parts, if they are complex. */
  imaginaryValues?: Float64Array;
  ids?: readonly string[];
}

export function variableName({ vectors }: Document): string {
  return vectors ? "vectors" : "A";
}

/** The shortest text that reads back as the same double. */
export function numberText(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

const CHUNK_CHARACTERS = 1 << 16;

export function* encodeLines(lines: Iterable<string>): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  let text = "";
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < CHUNK_CHARACTERS) continue;
    yield encoder.encode(text);
    text = "";
  }
  yield encoder.encode(text);
}
