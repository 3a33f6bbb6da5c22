// What `--report` and `--coordinates` do.
import { resolve } from "node:path";
import { asColumns } from "../io/contents.js";
import type { Course, Findings } from "../report/describe.js";
import type * as Describers from "../report/describers.js";
import type { Subject } from "../report/subject.js";
import { InputError } from "../runtime/errors.js";
import { splitVariable } from "./input.js";
import { checkOutput, saveFile } from "./output.js";
import { readVectors } from "./vectors.js";

export interface ReportFlags {
  report?: string;
  coordinates?: string;
}

/** What a command tells its report. The describers are handed over so that they load only when a report is wanted. */
export interface Reporting<Result> {
  subject: Subject;
  describe(describers: typeof Describers, subject: Subject, result: Result): Findings | Promise<Findings>;
}

/** Refuses, before any file is read, a report that could not be written or would replace another file of the command. */
export async function checkReport({ report, ...flags }: ReportFlags, args: readonly string[]): Promise<void> {
  if (report === undefined) {
    if (flags.coordinates !== undefined) throw new InputError("--coordinates is for the pictures of --report");
    return;
  }
  if (!/\.html?$/i.test(report)) throw new InputError(`--report writes an .html file, not ${report}`);
  const texts = [...args, ...Object.values(flags)].filter((value) => typeof value === "string");
  const others = texts.map((text) => splitVariable(text).path);
  if (others.some((other) => resolve(other) === resolve(report)))
    throw new InputError(`${report} is named twice, but the report needs a file of its own`);
  await checkOutput(report, others, "csv");
}

/** Reads what else the report needs, and returns the function that writes it. */
export async function prepareReport<Result>(
  path: string,
  { coordinates }: ReportFlags,
  { subject, describe }: Reporting<Result>,
): Promise<(result: Result, course: Course) => Promise<void>> {
  const named = subject.name === "-" ? { ...subject, name: "standard input" } : subject;
  const placed = coordinates === undefined ? named : await withCoordinates(named, coordinates);
  return async (result, course) => {
    const [describers, { reportHtml }] = await Promise.all([
      import("../report/describers.js"),
      import("../report/html.js"),
    ]);
    const report = describers.assemble(placed, await describe(describers, placed, result), course);
    await saveFile(path, [Buffer.from(reportHtml(report))]);
  };
}

async function withCoordinates(subject: Subject, path: string): Promise<Subject> {
  const { rows } = subject.matrix;
  const axes = await readVectors(path, { length: rows, ids: subject.ids });
  if (axes.length > 3) throw new InputError(`${path} has ${axes.length} columns, but coordinates have three at most`);
  return { ...subject, coordinates: asColumns(axes) };
}
