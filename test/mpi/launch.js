// Starts ranks on this machine's shared memory, under a time limit. The benchmark uses it too.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";

const LAUNCHERS = {
  openmpi: {
    path: "/usr/bin/mpirun.openmpi",
    flags: (ranks, isTimed) =>
      [
        "--allow-run-as-root --quiet --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --mca odls_base_sigkill_timeout 0",
        isTimed && ranks <= availableParallelism() ? "" : " --oversubscribe --bind-to none --mca mpi_yield_when_idle 1",
      ].join(""),
  },
  mpich: { path: "/usr/bin/mpirun.mpich", flags: () => "-launcher fork -hosts 127.0.0.1 -genv UCX_TLS self,sm" },
};

export const hasMpi = (mpi) => existsSync(LAUNCHERS[mpi].path);

/** The program and arguments that run `program` with `args` on each rank. */
export function launchCommand(
  ranks,
  args,
  { mpi = "openmpi", seconds = 100, isTimed = false, program = process.execPath } = {},
) {
  const { path, flags } = LAUNCHERS[mpi];
  const launch = [path, ...flags(ranks, isTimed).split(" "), "-np", String(ranks), program, ...args];
  return ["timeout", ["-k", "5", String(seconds), ...launch]];
}

export function launch(ranks, args, options = {}) {
  return spawnSync(...launchCommand(ranks, args, options), {
    encoding: "utf8",
    env: { ...process.env, ...options.env },
  });
}
