import { type Command, Option } from "commander";

export interface MpiFlags {
  mpi?: boolean;
  partition?: "blocks" | "graph";
  storage?: "full" | "half";
}

export function addMpiOptions(command: Command): Command {
  const options = [
    new Option("--mpi", "share the work among the ranks that mpirun or srun started"),
    new Option("--partition <kind>", "how rows go to ranks (default: blocks)").choices(["blocks", "graph"]),
    new Option("--storage <kind>", "half keeps one triangle of a symmetric matrix (default: full)").choices([
      "full",
      "half",
    ]),
  ];
  for (const option of options) command.addOption(option.helpGroup("On several processes:"));
  return command.hook("preAction", () => {
    const { mpi, partition, storage, report } = command.opts<MpiFlags & { report?: string }>();
    if (mpi && report) command.error("ritz: --report needs whole vectors, so it does not go with --mpi");
    if (!mpi && (partition || storage)) command.error("ritz: --partition and --storage need --mpi");
  });
}
