import { statSync } from "node:fs";
import { type Command, Option } from "commander";
import type { Document } from "../io/write/document.js";
import { FORMATS_WITH_IDS, WRITE_FORMATS, type WriteFormat } from "../io/write/formats.js";
import { InputError } from "../runtime/errors.js";

const ENDING_SIGNALS = ["SIGINT", "SIGTERM"] as const;

export interface OutputFlags {
  to?: WriteFormat;
}

export function addOutputOptions(command: Command): Command {
  return command.addOption(
    new Option("--to <format>", "the format to write, where the name does not say").choices(WRITE_FORMATS),
  );
}

/** Refuses, before any long work, a path that cannot be written, has no known format, or is one of the `inputs`. */
export async function checkOutput(
  path: string,
  inputs: (string | undefined)[] = [],
  to?: WriteFormat,
): Promise<WriteFormat> {
  if (path === "-") {
    if (process.stdout.isTTY && to && to !== "mtx" && to !== "csv")
      throw new InputError(`${to} is binary: give a file name, or redirect the output`);
    return to ?? "mtx";
  }
  const { checkWritable, formatOfName } = await import("../node/output.js");
  const format = to ?? formatOfName(path);
  await checkWritable(path);
  const identity = identityOf(path);
  if (identity && inputs.some((input) => input !== undefined && identityOf(input) === identity)) {
    throw new InputError(`${path} is also an input, and would be lost: write to another file`);
  }
  return format;
}

function identityOf(path: string): string | undefined {
  try {
    const status = statSync(path, { bigint: true });
    return status.isFile() ? `${status.dev}:${status.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Writes to a path, or to standard output for `-`. */
export async function writeOutput(path: string, document: Document, format: WriteFormat): Promise<void> {
  const chunks = await (await import("../io/write/encode.js")).encodeDocument(document, format);
  if (path === "-") await writeToStandardOutput(chunks);
  else await saveFile(path, chunks);
  if (document.ids && !FORMATS_WITH_IDS.includes(format)) {
    console.error(
      `ritz: ${format} has no place for the rows' ids. To keep them, write ${FORMATS_WITH_IDS.join(" or ")}`,
    );
  }
}

/** Writes a file whole. If the process is told to end meanwhile, it first removes what it has written. */
export async function saveFile(path: string, chunks: Iterable<Uint8Array>): Promise<void> {
  const { writeWhole } = await import("../node/output.js");
  const cancel = new AbortController();
  const onSignal = (name: NodeJS.Signals): void => cancel.abort(name);
  for (const name of ENDING_SIGNALS) process.once(name, onSignal);
  try {
    await writeWhole(path, chunks, cancel.signal);
  } finally {
    for (const name of ENDING_SIGNALS) process.off(name, onSignal);
    if (cancel.signal.aborted) process.kill(process.pid, cancel.signal.reason);
  }
}

async function writeToStandardOutput(chunks: Iterable<Uint8Array>): Promise<void> {
  for (const chunk of chunks) {
    // A reader such as `head` may have had enough.
    if (await new Promise((resolve) => process.stdout.write(chunk, resolve))) return;
  }
}
