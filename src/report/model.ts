// What a report shows, as plain data that survives JSON. Every string is text, never markup.
import type { Progress } from "../runtime/driver.js";

export interface Report {
  title: string;
  /** The outcome, in a sentence. */
  headline: string;
  isComplete: boolean;
  /** Whether values may have been skipped. */
  isDoubtful?: boolean;
  facts: [name: string, value: string][];
  pattern?: Pattern;
  method: [name: string, value: string][];
  decisions: string[];
  check: string;
  tol: number;
  history: Progress[];
  /** With `imag`, points of the complex plane. */
  spectrum?: { label: string; values: number[]; imag?: number[] };
  residuals?: { label: string; of: string; values: number[] };
  phases: [name: string, seconds: number][];
  tables: Table[];
  scene?: Scene;
}

/** The count of entries in each cell of a coarse grid over the matrix, row by row. */
export interface Pattern {
  width: number;
  height: number;
  counts: number[];
}

export interface Table {
  title: string;
  headings: string[];
  rows: string[][];
  /** How many rows there are, of which `rows` are the first. */
  total: number;
}

/** Points, centred and at most 1 across, with the values that can be shown on them. */
export interface Scene {
  title: string;
  caption: string;
  /** x, y and z of each point in turn. */
  points: number[];
  /** Two points for each line. */
  edges: number[];
  /** Four points for each face. */
  faces: number[];
  labels?: string[];
  /** Whether a point's size follows its value, so that one can see into a solid. */
  swells?: boolean;
  fields: Field[];
}

export interface Field {
  name: string;
  /** From −1 to 1 if `"signed"`, from 0 to 1 for a `"size"`, or the number of a `"part"`. */
  values: number[];
  scale: "signed" | "size" | "part";
  /** Each point's displacement, laid out as `points`, of length 1 at most. */
  motion?: number[];
  /** Whether it swings in time. */
  vibrates?: boolean;
}
