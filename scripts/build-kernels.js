// Compiles src/kernels to WebAssembly and embeds it, with its TypeScript signatures, in src/generated.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";

const BINARY = "src/generated/kernel-binary.ts";
const SIGNATURES = "src/generated/kernel-signatures.ts";
const FLAGS = [
  "-O3 --noAssert --runtime stub --use abort= --bindings raw --enable simd,threads",
  "--importMemory --noExportMemory --sharedMemory --initialMemory 16 --maximumMemory 65536",
].flatMap((line) => line.split(" "));

export async function buildKernels() {
  const stamp = `// ${fingerprint()}\n`;
  if (existsSync(SIGNATURES) && readFileSync(SIGNATURES, "utf8").startsWith(stamp)) return;

  const { default: asc } = await import("assemblyscript/asc");
  const output = new Map();
  // Function names stay in the binary, so that profiles can be read.
  const { error, stderr } = await asc.main(["src/kernels/index.ts", "-o", "kernels.wasm", "--debug", ...FLAGS], {
    readFile,
    writeFile: (name, content) => void output.set(name, content),
  });
  if (error) throw new Error(`The kernels do not compile:\n${stderr}`);

  // Hexadecimal keeps the bytes apart, so it compresses an eighth better than base64.
  const hex = Buffer.from(output.get("kernels.wasm")).toString("hex");
  writeFileSync(BINARY, `export const kernelBinary: string = "${hex}";\n`);
  const signatures = [...output.get("kernels.d.ts").matchAll(/export function (.*;)/g)].map(
    (match) => `  ${match[1]}\n`,
  );
  writeFileSync(SIGNATURES, `${stamp}export interface Kernels {\n${signatures.join("")}}\n`);
}

/** Decorators on functions are not TypeScript, so the source spells them as comments that the linter can read. */
function readFile(name, folder) {
  const path = resolve(folder, name);
  return existsSync(path) ? readFileSync(path, "utf8").replace(/^(\s*)\/\/ @inline\r?$/gm, "$1@inline") : null;
}

function fingerprint() {
  const sources = readdirSync("src/kernels", { recursive: true }).filter((name) => name.endsWith(".ts"));
  const paths = [...sources.sort().map((name) => `src/kernels/${name}`), "scripts/build-kernels.js"];
  return paths.reduce((hash, path) => hash.update(readFileSync(path)), createHash("sha256")).digest("hex");
}
