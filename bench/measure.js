// Running things in fresh processes, and printing what they took.
import { spawnSync } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import { fileURLToPath } from "node:url";

/** Both sides get two cores, whatever the machine has. */
export const CORES = Math.min(2, availableParallelism());

export const here = (name) => fileURLToPath(new URL(name, import.meta.url));

export function describeMachine() {
  return `${cpus()[0].model}, ${CORES} cores, Node ${process.versions.node}`;
}

/** Runs a command whose last line of output is JSON. A failure gives `{ error }`. */
export function runJson(command, args, env = {}) {
  const { stdout, stderr, status, error } = spawnSync(command, args, {
    encoding: "utf8",
    env: { ...process.env, ...env },
  });
  if (status !== 0)
    return {
      error:
        error?.message ??
        stderr
          .trim()
          .split("\n")
          .findLast((line) => /error/i.test(line)) ??
        stderr,
    };
  return JSON.parse(stdout.trim().split("\n").at(-1));
}

/** The run with the median `seconds`, or the first that failed. `first` is a run already made. */
export function medianRun(repeats, measure, first = measure()) {
  const runs = [first];
  while (runs.length < repeats && !runs.at(-1).error) runs.push(measure());
  return runs.find((run) => run.error) ?? runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];
}

/** Times the first call of a workload in a fresh process. `options` are added to the workload's own. */
export function timeRitz(name, { blas = true, options = {} } = {}) {
  return runJson(
    process.execPath,
    [here("one-run.js"), name, JSON.stringify(options)],
    blas ? {} : { RITZ_BLAS: "off" },
  );
}

/** Prints a Markdown table, ready for the docs. */
export function printTable(title, headings, rows) {
  const line = (cells) => `| ${cells.join(" | ")} |`;
  console.log(["", `### ${title}`, "", line(headings), line(headings.map(() => "---")), ...rows.map(line)].join("\n"));
}

export const showSeconds = (seconds) => `${seconds.toPrecision(3)} s`;
export const showMegabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;
export const showRatio = (ratio) => `${ratio.toFixed(ratio < 10 ? 1 : 0)}×`;
