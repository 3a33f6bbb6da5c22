// Reading, building and solving all happen here, so that the page never waits.
import { fromGalleryName, GALLERY } from "../src/gallery/names.js";
import { InputError, type Progress } from "../src/index.js";
import { decodeMatrix } from "../src/io/index.js";
import { assemble } from "../src/report/describers.js";
import { History } from "../src/report/history.js";
import type { Report } from "../src/report/model.js";
import { type Answer, type Problem, TASKS } from "./tasks.js";

export interface Job {
  /** A file, or a gallery name. */
  source: File | string;
  mass?: File;
  task: string;
  k: number;
  methods: string[];
}

export interface Outcome extends Pick<Answer, "vectors" | "numbers"> {
  report: Report;
  ids?: readonly string[];
}

/** `run` is the index of a method. */
export type News =
  | { notes: string[] }
  | { run: number; history: Progress[] }
  | { run: number; outcome: Outcome }
  | { error: string }
  | { isDone: true };

const MILLISECONDS_BETWEEN_PICTURES = 100;
const TOLERANCE = 1e-8;

const tell = (news: News): void => postMessage(news);
let cancel = new AbortController();

addEventListener("message", async ({ data: job }: MessageEvent<Job | "cancel">) => {
  if (job === "cancel") return cancel.abort();
  cancel = new AbortController();
  try {
    const problem = await load(job);
    for (let run = 0; run < job.methods.length && !cancel.signal.aborted; run++) await solveBy(run, job, problem);
  } catch (error) {
    tell({ error: error instanceof Error ? error.message : String(error) });
  }
  tell({ isDone: true });
});

async function load({ source, mass, task }: Job): Promise<Problem> {
  const isGraph = task === "graph";
  if (typeof source === "string") {
    const named = fromGalleryName(source);
    const examples = Object.values(GALLERY).map(({ example }) => example);
    if (!named) throw new InputError(`"${source}" is not in the gallery. Try one of: ${examples.join("; ")}`);
    tell({ notes: [] });
    const { A, M, ids, coordinates } = named;
    return { name: source, matrix: A, M: TASKS[task].takesMass ? M : undefined, ids, coordinates, graph: named.graph };
  }
  const { matrix, ids, notes } = await decodeMatrix(source);
  const second = mass && (await decodeMatrix(mass));
  if (ids && second?.ids?.some((id, row) => id !== ids[row]))
    throw new InputError(`${mass?.name}: its rows are not those of ${source.name}`);
  // A graph takes each edge both ways in any case.
  tell({ notes: [...notes, ...(second?.notes ?? [])].filter((note) => !(isGraph && note.includes("--symmetric"))) });
  const numbered = isGraph ? Array.from({ length: matrix.rows }, (_, row) => String(row + 1)) : undefined;
  return { name: source.name, matrix, M: second?.matrix, ids: ids ?? numbered };
}

async function solveBy(run: number, { task, k, methods }: Job, problem: Problem): Promise<void> {
  const history = new History();
  let lastPicture = 0;
  const onProgress = (progress: Progress): void => {
    history.record(progress);
    if (performance.now() - lastPicture < MILLISECONDS_BETWEEN_PICTURES) return;
    lastPicture = performance.now();
    tell({ run, history: history.points });
  };
  const options = { method: methods[run] as never, signal: cancel.signal, onProgress };
  const { findings, stopped, vectors, numbers } = await TASKS[task].run(problem, k, options);
  const report = assemble(problem, findings, { history: history.points, tol: TOLERANCE, stopped });
  tell({ run, outcome: { report, vectors, numbers, ids: problem.ids } });
}
