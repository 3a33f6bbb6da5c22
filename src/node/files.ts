import { open } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { CHUNK_BYTES } from "../io/bytes/byte-source.js";
import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";

const REASONS: Record<string, string> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder, not a file",
  ENOTDIR: "a part of the path is not a folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would pass the limit on its size",
};

/** The system's refusal in plain words. Any other error is thrown on. */
export function reasonOf(error: unknown): string {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  if (!code || !syscall) throw error;
  return REASONS[code] ?? message;
}

export function pathOf(path: string | URL): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  if (typeof path === "string" && path !== "" && !path.includes("\0")) return path;
  throw new InputError(`A path must be a file name or a file: URL, not ${describe(path)}`);
}

/** Reads into two buffers in turn, so that the next chunk arrives while this one is parsed. */
export async function* fileChunks(path: string): AsyncGenerator<Uint8Array> {
  try {
    const file = await open(path);
    try {
      const buffers = [new Uint8Array(CHUNK_BYTES), new Uint8Array(CHUNK_BYTES)];
      let pending = file.read(buffers[0], 0, CHUNK_BYTES, null);
      for (let turn = 1; ; turn ^= 1) {
        const { buffer, bytesRead } = await pending;
        if (bytesRead === 0) return;
        pending = file.read(buffers[turn], 0, CHUNK_BYTES, null);
        // A failure is reported when its chunk is wanted, which may be never.
        pending.catch(() => {});
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await file.close();
    }
  } catch (error) {
    throw new InputError(reasonOf(error), { cause: error });
  }
}
