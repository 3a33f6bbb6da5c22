import { preview } from "vite";

const ISOLATION = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

/** The settings of a Vite server on loopback. Isolation is what lets a page use threads. */
export function onLoopback({ isolated, port = 0 }) {
  return { host: "127.0.0.1", port, cors: false, headers: isolated ? ISOLATION : {} };
}

/** Serves a folder's files as they are. Returns `{ url, close }`. */
export async function serveFolder(root, settings) {
  const server = await preview({
    root,
    configFile: false,
    logLevel: "error",
    appType: "mpa",
    build: { outDir: "." },
    preview: onLoopback(settings),
  });
  return { url: server.resolvedUrls.local[0], close: () => server.close() };
}
