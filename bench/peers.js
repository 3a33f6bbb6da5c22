// Runs the established solvers through peers.py. bench/install-peers.sh installs them.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { hasMpi, launchCommand } from "../test/mpi/launch.js";
import { CORES, here, runJson } from "./measure.js";

/** PETSc's bindings come from the system's packages, for the system's Python. */
const SYSTEM_PYTHON = "/usr/bin/python3";
/** In seconds. A rank that fails alone can leave the other waiting for good. */
const LONGEST_RUN = 600;
let newest;

/** Of the Pythons on the PATH, the one with the newest SciPy: `{ python, scipy, numpy }`, or undefined. */
export function newestSciPy() {
  newest ??= [
    ...new Set([...process.env.PATH.split(delimiter).map((folder) => join(folder, "python3")), SYSTEM_PYTHON]),
  ]
    .filter((python) => existsSync(python))
    .map((python) => {
      const script = "import scipy, numpy; print(scipy.__version__, numpy.__version__)";
      const [scipy, numpy] = spawnSync(python, ["-c", script], { encoding: "utf8" }).stdout.trim().split(" ");
      return { python, scipy, numpy };
    })
    .filter(({ numpy }) => numpy)
    .sort((a, b) => b.scipy.localeCompare(a.scipy, "en", { numeric: true }))[0];
  return newest;
}

export function timePeer(workload, peer) {
  if (peer === "ml-matrix") return runJson(process.execPath, [here("ml-matrix.js"), workload]);
  const args = [here("peers.py"), workload, peer];
  const threads = (count) => ({ OPENBLAS_NUM_THREADS: String(count), OMP_NUM_THREADS: String(count) });
  if (!/^(slepc|petsc)/.test(peer)) return runJson(newestSciPy()?.python ?? SYSTEM_PYTHON, args, threads(CORES));
  // CHOLMOD works in one process, with the cores given to its BLAS.
  if (peer === "slepc-cholmod") return runJson(SYSTEM_PYTHON, args, threads(CORES));
  if (!hasMpi("openmpi")) return { error: "it needs Open MPI (Debian: openmpi-bin)" };
  return runJson(
    ...launchCommand(CORES, args, { program: SYSTEM_PYTHON, isTimed: true, seconds: LONGEST_RUN }),
    threads(1),
  );
}
