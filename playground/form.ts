// The form, and the job that it describes.
import { element } from "../src/report/page/dom.js";
import { TASKS } from "./tasks.js";
import type { Job } from "./worker.js";

const EXAMPLES = [
  { label: "A steel block vibrates", gallery: "block:24x6x3", task: "modes", k: 8 },
  { label: "A drum's modes", gallery: "laplace:200x160", task: "smallest", k: 12 },
  { label: "A cube's repeated values", gallery: "laplace:30x30x30", task: "smallest", k: 20 },
  { label: "A quantum oscillator", gallery: "oscillator:100", task: "smallest", k: 10 },
  { label: "A cantilever", gallery: "beam:100", task: "modes", k: 6 },
  { label: "A mesh, laid out and cut", gallery: "laplace:48x30", task: "graph", k: 6 },
  { label: "A Swiss roll's clusters", gallery: "swissroll:3000", task: "graph", k: 6 },
  { label: "Heat in a flow", gallery: "convection:150x150,peclet=0.05", task: "solve", k: 1 },
];

type Controls = Record<"example" | "task" | "method" | "rival", HTMLSelectElement> &
  Record<"gallery" | "file" | "mass" | "k", HTMLInputElement> &
  Record<"run" | "cancel", HTMLButtonElement>;

export const form = document.forms[0];
export const controls = form.elements as unknown as Controls;
export const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

const option = (value: string, label = value): HTMLOptionElement => element("option", { value }, label);

export function readJob(): Job {
  const { gallery, file, mass, task, k, method, rival } = controls;
  return {
    source: file.files?.[0] ?? gallery.value.trim(),
    mass: TASKS[task.value].takesMass ? mass.files?.[0] : undefined,
    task: task.value,
    k: k.valueAsNumber,
    methods: [method.value, rival.value].filter(Boolean),
  };
}

/** Fills the form. Choosing an example or a file submits it. */
export function setUpForm(): void {
  const { example, gallery, file, mass, task } = controls;
  example.append(
    ...EXAMPLES.map(({ label }) => option(label)),
    Object.assign(option("", "Your own"), { hidden: true }),
  );
  task.append(...Object.entries(TASKS).map(([name, { label }]) => option(name, label)));
  takeExample();

  task.onchange = fitToTask;
  example.onchange = () => {
    takeExample();
    form.requestSubmit();
  };
  gallery.oninput = () => {
    example.value = file.value = mass.value = "";
    fitToTask();
  };
  file.onchange = () => {
    mass.value = "";
    takeFile();
  };
  mass.onchange = () => form.requestSubmit();
  document.ondragover = (event) => {
    event.preventDefault();
    document.body.className = "dragging";
  };
  document.ondragleave = () => document.body.removeAttribute("class");
  document.ondrop = (event) => {
    document.body.removeAttribute("class");
    if (event.target === mass) return;
    event.preventDefault();
    if (!event.dataTransfer?.files.length) return;
    file.files = event.dataTransfer.files;
    file.dispatchEvent(new Event("change"));
  };
}

function takeExample(): void {
  const { example, gallery, file, mass, task, k } = controls;
  const chosen = EXAMPLES[example.selectedIndex];
  [gallery.value, task.value, k.valueAsNumber, file.value, mass.value] = [
    chosen.gallery,
    chosen.task,
    chosen.k,
    "",
    "",
  ];
  fitToTask();
}

function takeFile(): void {
  const { example, gallery, file, task } = controls;
  if (!file.files?.length) return;
  example.value = gallery.value = "";
  // A new file has no mass matrix yet.
  if (task.value === "modes") task.value = "smallest";
  fitToTask();
  form.requestSubmit();
}

function fitToTask(): void {
  const { file, task, k, method, rival } = controls;
  const { methods, takesCount, takesMass } = TASKS[task.value];
  for (const select of [method, rival]) {
    const before = select.value;
    select.replaceChildren(
      ...(select === rival ? [option("", "nothing")] : []),
      ...methods.map((name) => option(name)),
    );
    if (methods.includes(before)) select.value = before;
  }
  byId("k").hidden = k.disabled = !takesCount;
  byId("mass").hidden = !(takesMass && file.files?.length);
}
