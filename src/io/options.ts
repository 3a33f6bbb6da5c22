import { type Checks, flag, integerFrom, oneOf } from "../runtime/options.js";
import { isEncoding } from "./text/encoding.js";

export const READ_FORMATS = [
  "mtx",
  "hb",
  "mat",
  "npz",
  "npy",
  "petsc",
  "metis",
  "edges",
  "triplets",
  "dense",
  "calculix",
  "abaqus",
] as const;

export type ReadFormat = (typeof READ_FORMATS)[number];

/** How to read a file. Each is also a flag of the command, and messages name it so. */
export interface ReadOptions {
  /** Overrides what the content and the name suggest. */
  format?: ReadFormat;
  /** The file's name, which helps where its content could be of several formats. */
  name?: string;
  /** Which of several matrices: a variable of a .mat or .npz file, a member of an archive, or a PETSc object's number. */
  variable?: string;
  /** Whether triplets count from 0 or from 1. */
  base?: 0 | 1;
  /** True: each entry stands for its mirror image too. False: the entries are taken as listed, whatever the file says. */
  symmetric?: boolean;
  /** Whether the first row of a table is a header. */
  header?: boolean;
  /** A table's decimal mark. The other mark then groups thousands. */
  decimal?: "point" | "comma";
  /** The code page of text that is neither UTF-8 nor UTF-16, such as `"windows-1251"`. */
  encoding?: string;
  /** The most threads that parse a large text file. All cores by default. */
  threads?: number;
}

const text = (value: unknown): string | undefined => (typeof value === "string" ? undefined : "a string");

/** @internal */
export const READ_CHECKS: Checks<ReadOptions> = {
  format: oneOf(READ_FORMATS),
  name: text,
  variable: text,
  base: oneOf([0, 1]),
  symmetric: flag,
  header: flag,
  decimal: oneOf(["point", "comma"]),
  encoding: (value) => (isEncoding(value) ? undefined : 'the name of an encoding, such as "windows-1251"'),
  threads: integerFrom(1),
};
