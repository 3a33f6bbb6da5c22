// Starts and cancels jobs, and passes on what the worker says of them.
import { byId, controls, form, readJob, setUpForm } from "./form.js";
import { beginResults, showHistory, showOutcome } from "./results.js";
import type { News } from "./worker.js";

/** A worker that is reading or building a matrix cannot hear a request to stop, so after this long it is ended. */
const PATIENCE_MILLISECONDS = 3000;

let worker: Worker | undefined;
let isRunning = false;
let impatience: number | undefined;
let notes: string[] = [];

setUpForm();
form.onsubmit = (event) => {
  event.preventDefault();
  start();
};
controls.cancel.onclick = cancel;
document.onkeydown = ({ key }) => (key === "Escape" && isRunning ? cancel() : undefined);
start();

function start(): void {
  if (isRunning) endWorker();
  const job = readJob();
  beginResults(job.methods);
  byId("error").hidden = true;
  notes = [];
  setState(true, typeof job.source === "string" ? "Building the matrix…" : "Reading the file…");
  worker ??= Object.assign(new Worker("worker.js", { type: "module" }), {
    onmessage: ({ data }: MessageEvent<News>) => hear(data),
    onerror({ message = "it could not be started" }: ErrorEvent) {
      endWorker();
      hear({ error: `The solver's worker failed: ${message}` });
      setState(false, "");
    },
  });
  worker.postMessage(job);
}

function hear(news: News): void {
  if ("notes" in news) {
    notes = news.notes.map((note) => `Note: ${note}.`);
    if (impatience === undefined) setState(true, "Solving…");
  } else if ("history" in news) showHistory(news.run, news.history);
  else if ("outcome" in news) showOutcome(news.run, news.outcome);
  else if ("error" in news) Object.assign(byId("error"), { hidden: false, textContent: news.error });
  else setState(false, impatience === undefined ? "" : "Cancelled.");
}

function cancel(): void {
  worker?.postMessage("cancel");
  setState(true, "Cancelling…");
  impatience = window.setTimeout(() => {
    endWorker();
    setState(false, "Cancelled.");
  }, PATIENCE_MILLISECONDS);
}

function endWorker(): void {
  worker?.terminate();
  worker = undefined;
}

function setState(running: boolean, status: string): void {
  clearTimeout(impatience);
  [isRunning, impatience] = [running, undefined];
  // A disabled button would drop the keyboard's place.
  if (!running && document.activeElement === controls.cancel) controls.run.focus();
  controls.cancel.disabled = !running;
  byId("status").textContent = [status, ...notes].join(" ").trim();
}
