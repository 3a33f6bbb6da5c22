import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./environment.js";

/** Every fenced block of the README and the docs. */
export function codeBlocks() {
  const docs = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"));
  const pages = ["README.md", ...docs.map((name) => `docs/${name}`)].filter((page) => existsSync(join(root, page)));
  return pages.flatMap((page) => {
    const text = readFileSync(join(root, page), "utf8");
    return Array.from(text.matchAll(/^ *```(\w*).*\n([\s\S]*?)^ *```$/gm), ({ 1: language, 2: code, index }) => ({
      page,
      place: `${page}:${text.slice(0, index).split("\n").length}`,
      language,
      code,
    }));
  });
}
