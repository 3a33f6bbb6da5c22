// A checkpoint on disk. It is written while the solver stands between two steps, so nothing here waits for the event loop.
import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../runtime/errors.js";
import { type Checkpoint, encodeCheckpoint, isCheckpoint, readCheckpoint } from "./checkpoint-format.js";
import { reasonOf } from "./files.js";

/** The checkpoint at `path`, if there is one. */
export function loadCheckpoint(path: string): Checkpoint | undefined {
  return reporting(`Cannot read ${path}`, () => (existingCheckpoint(path) ? readCheckpoint(path) : undefined));
}

/** Replaces the checkpoint whole, or not at all. */
export function storeCheckpoint(path: string, checkpoint: Checkpoint): void {
  reporting(`Cannot write ${path}`, () => {
    const existing = existingCheckpoint(path);
    // Renaming would replace even a file that is marked read-only.
    if (existing) fs.accessSync(path, fs.constants.W_OK);
    const target = existing ? fs.realpathSync(path) : path;
    const [folder, prefix] = [dirname(target), `.${basename(target)}.ritz-`];
    // A run that was killed while it saved has left its draft, which may be what fills the disk.
    for (const name of fs.readdirSync(folder)) {
      if (name.startsWith(prefix) && /^\d+\.part$/.test(name.slice(prefix.length)))
        fs.rmSync(join(folder, name), { force: true });
    }
    const draft = join(folder, `${prefix}${process.pid}.part`);
    try {
      withFile(fs.openSync(draft, "wx", existing && existing.mode & 0o777), (file) => {
        for (const chunk of encodeCheckpoint(checkpoint)) {
          for (let done = 0; done < chunk.length; ) done += fs.writeSync(file, chunk, done);
        }
        fs.fsyncSync(file);
      });
      fs.renameSync(draft, target);
    } finally {
      fs.rmSync(draft, { force: true });
    }
    try {
      withFile(fs.openSync(folder, "r"), fs.fsyncSync);
    } catch {
      // Not every system can sync a folder. After a power cut the name then leads to the old file or the new one.
    }
  });
}

/** Throws if something else is at `path`, so that it is never replaced. */
function existingCheckpoint(path: string): fs.Stats | undefined {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })) return undefined;
  const status = fs.statSync(path);
  if (status.isFile() && isCheckpoint(path)) return status;
  throw new InputError(`${path} is not a checkpoint, so it is left as it is: name another file`);
}

function withFile(file: number, use: (file: number) => void): void {
  try {
    use(file);
  } finally {
    fs.closeSync(file);
  }
}

function reporting<Result>(failure: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw new InputError(`${failure}: ${reasonOf(error)}`, { cause: error });
  }
}
