import type { ByteSource } from "../bytes/byte-source.js";
import { decodeText } from "./encoding.js";
import { CELL_ERROR } from "./fields.js";

/** The first lines of a text, from which its format is told. */
export interface Sample {
  lines: string[];
  /** Whether they are all of it. */
  complete: boolean;
}

const SAMPLE_SIZES = [1 << 16, 1 << 20, 1 << 24, 1 << 28];
const ENOUGH_LINES = 8;

export function isContent(line: string): boolean {
  return !/^\s*(?:$|[#%!]|\/\/)/.test(line) || CELL_ERROR.test(line);
}

export async function takeSample(source: ByteSource): Promise<Sample> {
  let lines: string[] = [];
  for (const size of SAMPLE_SIZES) {
    const head = await source.peek(size);
    const complete = head.length < size;
    const end = complete ? head.length : Math.max(head.lastIndexOf(10), head.lastIndexOf(13)) + 1;
    lines = decodeText(head, 0, end).split(/\r{0,2}\n|\r/);
    if (lines.at(-1) === "") lines.pop();
    if (complete) return { lines, complete };
    if (lines.filter(isContent).length >= ENOUGH_LINES) break;
  }
  return { lines, complete: false };
}
