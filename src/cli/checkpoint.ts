// What `--checkpoint` does: which problem a file belongs to, when to save, and what to tell the user.
import { createHash } from "node:crypto";
import { GeneralKeeper } from "../eigen/checkpoint/general.js";
import { KEEPERS, type Keepers } from "../eigen/checkpoint/hook.js";
import type { Slot } from "../eigen/checkpoint/keeper.js";
import { NOTHING_SAVED, type SearchState } from "../eigen/checkpoint/state.js";
import { SymmetricKeeper } from "../eigen/checkpoint/symmetric.js";
import { loadCheckpoint, storeCheckpoint } from "../node/checkpoint-file.js";
import { bytesOf, type Checkpoint, type ProblemId } from "../node/checkpoint-format.js";
import { InputError } from "../runtime/errors.js";
import { interleaveVectors } from "../space/complex.js";
import { checkAnyMatrix } from "../sparse/real-form.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import type { CheckpointSubject, Solve } from "./checkpoint-flag.js";

/** Milliseconds between saves: a share of the run so far, within bounds. */
const PAUSE = { share: 0.1, least: 250, most: 300_000 };
/** Whatever that says, saves take no more than a share of the time: a larger one until they add up to `early` milliseconds. */
const SAVING = { share: 0.05, earlyShare: 0.25, early: 1000 };

export function checkpointed<Result>(path: string, subject: CheckpointSubject, solve: Solve<Result>): Solve<Result> {
  const store = new Store(path, identify(subject));
  const keepers: Keepers = {
    symmetric: (problem, found) => new SymmetricKeeper(problem, found, store.nextSlot()),
    general: (problem, found) => new GeneralKeeper(problem, found, store.nextSlot()),
  };
  return (common) => {
    // A batch system sends this before it kills.
    const terminated = new AbortController();
    const onTerminate = (): void => terminated.abort();
    process.once("SIGTERM", onTerminate);
    const signal = AbortSignal.any([terminated.signal, ...(common.signal ? [common.signal] : [])]);
    const options = { ...common, signal, [KEEPERS]: keepers };
    return solve(options).finally(() => process.off("SIGTERM", onTerminate));
  };
}

class Store {
  private readonly path: string;
  private readonly contents: Checkpoint;
  private readonly started = performance.now();
  private due = this.started + PAUSE.least;
  private spent = 0;
  private slots = 0;
  private isFailing = false;

  constructor(path: string, problem: ProblemId) {
    const earlier = loadCheckpoint(path);
    if (earlier) requireSame(path, earlier.problem, problem);
    this.path = path;
    this.contents = earlier ?? { problem, searches: [] };
    if (earlier) console.error(`ritz: resuming from ${path}`);
    // A path that cannot be written is refused before any long work.
    else storeCheckpoint(path, this.contents);
  }

  nextSlot(): Slot {
    const { path, contents } = this;
    const index = this.slots++;
    contents.searches[index] ??= NOTHING_SAVED;
    return {
      saved(rows) {
        const state = contents.searches[index];
        if ([...state.found, ...state.basis].some((vector) => vector.length !== rows))
          throw new InputError(`${path} is damaged: its vectors do not fit the matrix. Delete it to start afresh`);
        return state;
      },
      isDue: () => performance.now() >= this.due,
      save: (snapshot, occasion) => this.save(index, snapshot, occasion),
    };
  }

  private save(index: number, snapshot: () => SearchState | undefined, occasion?: "stopped" | "finished"): void {
    const { path, contents } = this;
    const began = performance.now();
    const state = snapshot();
    if (state) {
      this.write({ ...contents, searches: contents.searches.with(index, state) });
      // The state points into the arena, so only a copy can go into the saves of a later search.
      contents.searches[index] =
        occasion === "finished" ? { ...state, found: state.found.map((x) => x.slice()) } : NOTHING_SAVED;
    }
    if (occasion === "stopped" && !this.isFailing) console.error(`ritz: the same command resumes from ${path}`);
    const now = performance.now();
    const pause = Math.min(PAUSE.most, Math.max(PAUSE.least, PAUSE.share * (now - this.started)));
    this.spent += now - began;
    const share = this.spent < SAVING.early ? SAVING.earlyShare : SAVING.share;
    if (state) this.due = now + Math.max(pause, (now - began) / share);
  }

  /** A failure does not end a run that may yet finish, and the next save tries again. */
  private write(checkpoint: Checkpoint): void {
    try {
      storeCheckpoint(this.path, checkpoint);
      if (this.isFailing) console.error(`ritz: ${this.path} is up to date again`);
      this.isFailing = false;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!this.isFailing) console.error(`ritz: ${error.message}. The last save stands, and later work is not in it`);
      this.isFailing = true;
    }
  }
}

function requireSame(path: string, saved: ProblemId, present: ProblemId): void {
  const differences = [
    saved.matrix !== present.matrix && "the matrix differs",
    saved.mass !== present.mass && "the mass differs",
    saved.request !== present.request && `it is for ${JSON.stringify(saved.request)}, not "${present.request}"`,
  ].filter(Boolean);
  if (differences.length === 0) return;
  throw new InputError(
    `${path} is the checkpoint of another problem: ${differences.join(", and ")}. Name another file, or delete it`,
  );
}

function identify({ command, request, matrix, M, deflate }: CheckpointSubject): ProblemId {
  const deflated =
    deflate &&
    interleaveVectors(deflate, matrix.rows, "deflate").reduce(
      (hash, x) => hash.update(bytesOf(x)),
      createHash("sha256"),
    );
  const flags = Object.entries({ ...request, deflate: deflated?.digest("hex").slice(0, 16) }).filter(
    ([, value]) => value !== undefined,
  );
  return {
    matrix: digestOf(matrix),
    mass: M ? digestOf(M) : "none",
    request: [command, ...flags.map(([name, value]) => `${name}=${value}`)].join(" "),
  };
}

/** A matrix without entries is known by what it does to one vector. */
function digestOf(argument: CheckpointSubject["matrix"]): string {
  const matrix = checkAnyMatrix(argument, "A");
  const hash = createHash("sha256").update(`${matrix.rows}x${matrix.cols}`);
  if (matrix instanceof SparseMatrix) {
    const { indptr, indices, values, imag } = matrix.csr;
    for (const part of [indptr, indices, values, ...(imag ? [imag] : [])]) {
      for (let at = 0; at < part.length; at += 2 ** 26) hash.update(bytesOf(part.subarray(at, at + 2 ** 26)));
    }
  } else {
    const x = Float64Array.from({ length: matrix.cols }, (_, i) => (((i + 1) * 0.6180339887498949) % 1) - 0.5);
    const y = new Float64Array(matrix.rows);
    matrix.apply(x, y);
    hash.update(bytesOf(y));
  }
  return hash.digest("hex");
}
