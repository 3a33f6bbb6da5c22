import { resolve } from "node:path";
import type { Command } from "commander";
import type { EigshOptions } from "../eigen/options.js";
import type { RunOptions } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import type { Matrix } from "../sparse/matrix-argument.js";

export interface CheckpointFlags {
  checkpoint?: string;
}

/** What a checkpoint belongs to. */
export interface CheckpointSubject {
  command: string;
  /** The flags that say which values are wanted, with their defaults. */
  request: Record<string, unknown>;
  matrix: Matrix;
  M?: Matrix | undefined;
  deflate?: EigshOptions["deflate"];
}

export type Solve<Result> = (common: RunOptions) => Promise<Result>;

export function addCheckpointOption(command: Command): Command {
  return command
    .option("--checkpoint <file>", "save the run to this file as it goes, and resume from it if it exists")
    .hook("preAction", () => {
      const { checkpoint, mpi, method, vectors, report } = command.opts();
      if (checkpoint === undefined) return;
      if (mpi) throw new InputError("--checkpoint does not go with --mpi: it saves the vectors of one process");
      if (method === "rqi") throw new InputError("--checkpoint does not go with rqi, which only refines --start");
      const isShared = [vectors, report].some((other) => other !== undefined && resolve(other) === resolve(checkpoint));
      if (isShared || checkpoint === "-" || checkpoint === "")
        throw new InputError("--checkpoint needs a file of its own");
    });
}

/** `solve` as it is, or under `--checkpoint` saving and resuming. */
export async function withCheckpoint<Result>(
  { checkpoint }: CheckpointFlags,
  subject: CheckpointSubject,
  solve: Solve<Result>,
): Promise<Solve<Result>> {
  return checkpoint === undefined ? solve : (await import("./checkpoint.js")).checkpointed(checkpoint, subject, solve);
}
