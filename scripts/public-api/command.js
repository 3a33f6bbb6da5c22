// The built command's subcommands and flags, from its help, and the fields of its JSON, from small runs.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";

/** Each form of JSON, as the words that choose it, and the rest of a line that prints it. */
const JSON_RUNS = {
  eigs: "shell:1p1n -k 1",
  "eigs --general": "laplace:5",
  svds: "laplace:5",
  solve: "laplace:5 --method cg --criterion normwise",
  modes: "beam:4",
  "modes --buckling": "beam:4 -k 1",
  graph: "laplace:5",
  "graph --fiedler": "laplace:5",
  "graph --bisect": "laplace:5",
  "graph --order": "laplace:5",
  "graph --embed": "1 laplace:5",
  "graph --clusters": "2 laplace:5",
  "graph --resistance": "1,2 laplace:5",
  "graph --betweenness": "laplace:5",
  info: "laplace:5",
  tune: "--no-save --seconds 0.001",
};

/** Calls `note(subject, item)` for each fact, such as `"command eigs"` and `"--sigma"`. */
export async function noteCommand(root, note) {
  const outputsOf = async (lines) => {
    const script = join(root, "scripts/public-api/run-lines.js");
    return JSON.parse((await promisify(execFile)(process.execPath, [script, ...lines])).stdout);
  };
  const noteFlags = (help, subject) => {
    for (const [, flags, text] of help.matchAll(/^ {2}(-[\w-]+(?:, -[\w-]+)?)(.*(?:\n {4}.*)*)/gm)) {
      for (const flag of flags.split(", ")) note(subject, flag);
      for (const choice of /\(choices:([^)]*)/.exec(text)?.[1].match(/"[^"]*"/g) ?? [])
        note(`${subject} ${flags}`, choice);
    }
  };
  const noteFields = (value, subject) => {
    if (Array.isArray(value)) return noteFields(value[0], `${subject}[]`);
    for (const [name, part] of Object.entries(typeof value === "object" ? (value ?? {}) : {})) {
      // The phases depend on the method.
      if (subject.endsWith(".seconds") && name !== "total") continue;
      note(subject, name);
      noteFields(part, name === "stats" ? "json .stats" : `${subject} .${name}`);
    }
  };

  const forms = Object.keys(JSON_RUNS);
  const [help, gallery, ...results] = await outputsOf([
    "--help",
    "gallery",
    ...forms.map((form) => `${form} ${JSON_RUNS[form]} --json`),
  ]);
  noteFlags(help, "command");
  for (const usage of gallery.match(/^\S+/gm)) note("gallery", usage);
  for (const [i, form] of forms.entries()) noteFields(JSON.parse(results[i]), `json ${form}`);

  const commands = /^Commands:\n(.*?)\n\n/ms.exec(help)[1].match(/(?<=^ {2})(?!help)\w+/gm);
  const helps = await outputsOf(commands.map((command) => `${command} --help`));
  for (const [i, command] of commands.entries()) {
    note("command", command);
    noteFlags(helps[i], `command ${command}`);
  }
}
