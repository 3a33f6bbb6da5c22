// The listing of all that ritz promises, as a set of facts. A fact is one item of a line, as "subject: item".
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { noteCommand } from "./command.js";
import { noteLibrary } from "./library.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PATH = new URL("../../public-api.txt", import.meta.url);
const HEADER = `# All that ritz promises. A test fails when any of it goes, and "npm run public-api" adds what is new.
# f(2) is a function's second argument, f() its result, [] an element, and ? marks what may be left out.
# Not promised: the wording of messages, tables, "decisions" and "notes", and the names of phases.
`;

export function listedFacts() {
  const lines = readFileSync(PATH, "utf8").match(/^[^#\r\n].*/gm) ?? [];
  return new Set(
    lines.flatMap((line) => {
      const [subject, items] = line.split(": ");
      return items.split(" ").map((item) => `${subject}: ${item}`);
    }),
  );
}

export async function builtFacts() {
  const facts = new Set();
  const note = (subject, item) => facts.add(`${subject}: ${item}`);
  await Promise.all([noteCommand(ROOT, note), noteLibrary(ROOT, note)]);
  return facts;
}

export function writeListing(facts) {
  const subjects = new Map();
  for (const [subject, item] of [...new Set(facts)].map((fact) => fact.split(": ")))
    subjects.set(subject, [...(subjects.get(subject) ?? []), item]);
  const lines = [...subjects.keys()].sort().map((subject) => `${subject}: ${subjects.get(subject).sort().join(" ")}\n`);
  writeFileSync(PATH, `${HEADER}\n${lines.join("")}`);
}
