import { readdirSync, readFileSync, writeFileSync } from "node:fs";

const folders = new Set();

/** Remembers the packages that have code in a bundle. */
export function noteInputs({ outputs }) {
  for (const input of Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs))) {
    const folder = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0];
    if (folder) folders.add(folder);
  }
}

export function writeLicences(path) {
  const notices = [...folders].sort().map((folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `## ${folder.split("node_modules/").at(-1)}\n\n${readFileSync(`${folder}/${file}`, "utf8").trim()}\n`;
  });
  writeFileSync(path, ["# Code of others in the browser's build and in reports\n", ...notices].join("\n"));
}
