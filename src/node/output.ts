// Writes a file so that it appears whole or not at all.
import { createWriteStream } from "node:fs";
import { chmod, open, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { WRITE_FORMATS, type WriteFormat } from "../io/write/formats.js";
import { InputError } from "../runtime/errors.js";
import { reasonOf } from "./files.js";

export function formatOfName(path: string): WriteFormat {
  const extension = /\.(\w+)(?:\.gz)?$/i.exec(path)?.[1].toLowerCase();
  const format = WRITE_FORMATS.find((name) => name === extension);
  if (format) return format;
  const endings = WRITE_FORMATS.map((name) => `.${name}`).join(", ");
  throw new InputError(`Cannot tell which format to write to ${path}: end its name in one of ${endings}`);
}

/** Throws now what writing to `path` would throw later. It leaves nothing behind. */
export async function checkWritable(path: string): Promise<void> {
  await reporting(path, async () => {
    const { draft } = await prepare(path);
    if (!draft) return;
    await (await open(draft, "wx")).close();
    await rm(draft);
  });
}

/** Writes beside the target, then renames. A name that ends in .gz is compressed. `signal` gives up, and leaves nothing. */
export async function writeWhole(path: string, chunks: Iterable<Uint8Array>, signal?: AbortSignal): Promise<void> {
  await reporting(path, async () => {
    const { target, draft, mode } = await prepare(path);
    const output = draft ? createWriteStream(draft, { flags: "wx", flush: true, mode }) : createWriteStream(target);
    const closed = new Promise<void>((resolve) => output.once("close", resolve));
    try {
      await (/\.gz$/i.test(path)
        ? pipeline(chunks, createGzip(), output, { signal })
        : pipeline(chunks, output, { signal }));
      if (draft && mode !== undefined) await chmod(draft, mode);
      if (draft) await rename(draft, target);
    } catch (error) {
      await closed;
      if (draft) await rm(draft, { force: true });
      throw error;
    }
  });
}

/** A link is followed and a file keeps its permissions. A pipe or a device cannot be replaced, so it has no draft. */
async function prepare(path: string): Promise<{ target: string; draft?: string; mode?: number }> {
  const existing = await stat(path).catch((error) => (error.code === "ENOENT" ? undefined : Promise.reject(error)));
  if (existing?.isDirectory()) throw new InputError(`Cannot write ${path}: it is a folder, not a file`);
  if (existing && !existing.isFile()) return { target: path };
  // Renaming would replace even a file that is marked read-only.
  if (existing) await (await open(path, "r+")).close();
  const target = existing ? await realpath(path) : path;
  return {
    target,
    draft: join(dirname(target), `.ritz-${crypto.randomUUID()}.part`),
    mode: existing && existing.mode & 0o777,
  };
}

async function reporting(path: string, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${reasonOf(error)}`, { cause: error });
  }
}
