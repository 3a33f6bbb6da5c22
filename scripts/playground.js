// Builds the playground into playground/site, which any static host can serve, and serves it on loopback.
import { rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { buildPlayground } from "./build-playground.js";
import { serveFolder } from "./serve.js";

const { port } = parseArgs({ options: { port: { type: "string", default: "4173" } } }).values;
const site = fileURLToPath(new URL("../playground/site", import.meta.url));
rmSync(site, { recursive: true, force: true });
await buildPlayground(site);
const { url } = await serveFolder(site, { isolated: true, port: Number(port) });
console.log(`The playground is at ${url} until Ctrl-C.`);
