// Sets ritz beside the fastest peer whose answer is right, workload by workload.
import { medianRun, printTable, showMegabytes, showRatio, showSeconds, timeRitz } from "./measure.js";
import { newestSciPy, timePeer } from "./peers.js";
import { WORKLOADS } from "./workloads/index.js";

export async function compareWorkloads(names, { peers, repeats }) {
  if (names.length === 0) return;
  const versions = peers && newestSciPy();
  if (versions) console.log(`SciPy ${versions.scipy}, NumPy ${versions.numpy}`);
  const rows = names.flatMap((name) => {
    const workload = WORKLOADS[name];
    if (workload.needsMatrices && !process.env.RITZ_MATRICES) {
      console.log(`${name}: skipped, as RITZ_MATRICES is not set`);
      return [];
    }
    const [blas, wasm] = [true, false].map((blas) => medianRun(repeats, () => timeRitz(name, { blas })));
    const peer = peers ? fastestRightPeer(name, workload, repeats) : undefined;
    const column = ({ error, seconds }) => {
      if (error) process.exitCode = 1;
      return error
        ? `failed: ${error}`
        : showSeconds(seconds) + (peer ? `, **${showRatio(peer.seconds / seconds)}**` : "");
    };
    const memory = blas.error ? "" : showMegabytes(blas.peak) + (blas.bound ? ` of ${showMegabytes(blas.bound)}` : "");
    const against = peer ? `${peer.name} ${showSeconds(peer.seconds)}` : "none";
    return [[name, against, column(blas), column(wasm), workload.mustReach ? `${workload.mustReach}×` : "", memory]];
  });
  const headings = ["workload", "fastest right peer", "ritz", "ritz, no BLAS", "target", "peak memory, of bound"];
  printTable("Workloads", headings, rows);
}

/** Every peer runs once. The fastest that is right then runs until there is a median. */
function fastestRightPeer(name, workload, repeats) {
  const runs = workload.peers.map((peer) => {
    const run = timePeer(name, peer);
    const isRight = !run.error && (workload.isPeerRight?.(run) ?? true);
    const outcome = run.error ? `did not run (${run.error})` : showSeconds(run.seconds) + (isRight ? "" : ", wrong");
    console.log(`${name}: ${peer} ${run.version ?? ""} ${outcome}`);
    return { ...run, name: peer, isRight };
  });
  const [best] = runs.filter((run) => run.isRight).sort((a, b) => a.seconds - b.seconds);
  return best && { ...medianRun(repeats, () => timePeer(name, best.name), best), name: best.name };
}
