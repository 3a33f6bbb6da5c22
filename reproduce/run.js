// Prints each paper's figures beside ritz's. `npm run reproduce` runs all, and `npm run reproduce -- higgins` the named.
// `--write` puts the tables into docs/reproduced.md.
import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { LONG_RUNS, PAPERS } from "./papers/index.js";

const PAGE = new URL("../docs/reproduced.md", import.meta.url);
const FILES = { ...PAPERS, ...LONG_RUNS };

const { values: flags, positionals } = parseArgs({ options: { write: { type: "boolean" } }, allowPositionals: true });
const unknown = positionals.find((name) => !Object.hasOwn(FILES, name));
if (unknown) {
  console.error(`No paper is called ${unknown}. There are: ${Object.keys(FILES).join(", ")}`);
  process.exit(2);
}

for (const name of positionals.length > 0 ? positionals : Object.keys(PAPERS)) {
  const { title, setting, reproduce } = await import(`./papers/${FILES[name]}`);
  const rows = [];
  for await (const row of reproduce()) rows.push(row);
  const section = [`## ${title}`, "", ...(setting ? [setting, ""] : []), ...table(rows), ""].join("\n");
  console.log(section);
  if (rows.some((row) => !row.skipped && !row.holds)) process.exitCode = 1;
  if (!flags.write) continue;
  if (rows.some((row) => row.skipped)) console.error(`${name} is not written, as some of it was skipped`);
  else writeFileSync(PAGE, withSection(readFileSync(PAGE, "utf8"), section));
}

function table(rows) {
  const line = (cells) => `| ${cells.join(" | ")} |`;
  const cellsOf = ({ figure, paper, ours, holds, cause = "", skipped }) =>
    skipped
      ? [figure, paper, `skipped: needs ${skipped}`, ""]
      : [figure, paper, holds ? ours : `**${ours}, not as expected**`, cause];
  return [
    line(["figure", "paper", "ritz", "cause of any difference"]),
    line(Array(4).fill("---")),
    ...rows.map((row) => line(cellsOf(row))),
  ];
}

/** Replaces the section with the same heading, or adds it at the end. */
function withSection(page, section) {
  const sections = page.split(/^(?=## )/m).map((part) => `${part.trimEnd()}\n`);
  const place = sections.findIndex((part) => part.split("\n")[0] === section.split("\n")[0]);
  sections[place < 0 ? sections.length : place] = section;
  return sections.join("\n");
}
