// The tuning profile that `ritz tune` saves: the shapes of the WebAssembly matrix product on this machine.
import { builtin, environmentVariable } from "./host.js";

export interface Tiles {
  /** The part of the result whose sums stay in registers. */
  tileRows: number;
  tileCols: number;
  /** The part of the left factor that is packed at a time. */
  panelRows: number;
  panelDepth: number;
}

export const DEFAULT_TILES: Tiles = { tileRows: 8, tileCols: 2, panelRows: 96, panelDepth: 256 };

const FORMAT = "ritz-profile";
const VERSION = 1;
const LARGEST_FILE = 65_536;
/** Half of the packing area of `kernels/dense/panels.ts`. */
const LARGEST_PANEL = 128_000;

/** The rules that shapes must pass for the kernels to run them at all. */
export const TILE_RULES: Record<string, (tiles: Tiles) => boolean> = {
  "a kernel exists for the tile": ({ tileRows, tileCols }) => ["8x2", "4x4"].includes(`${tileRows}x${tileCols}`),
  "the panel holds whole tiles": ({ tileRows, panelRows }) => panelRows % tileRows === 0,
  "the panel fits the packing area": ({ panelRows, panelDepth }) =>
    panelDepth <= 1024 && panelRows * panelDepth <= LARGEST_PANEL,
};

export function encodeProfile(tiles: Tiles): string {
  return `${JSON.stringify({ format: FORMAT, version: VERSION, gemm: tiles }, null, 2)}\n`;
}

/** Throws an `Error` that says what is wrong. Unknown fields are ignored. */
export function decodeProfile(text: string): Tiles {
  const profile = JSON.parse(text);
  if (profile?.format !== FORMAT) throw new Error(`its format is not "${FORMAT}"`);
  if (profile.version !== VERSION) throw new Error(`this release reads only version ${VERSION}`);
  const { tileRows, tileCols, panelRows, panelDepth } = profile.gemm ?? {};
  const tiles = { tileRows, tileCols, panelRows, panelDepth };
  for (const [name, value] of Object.entries(tiles)) {
    if (!(Number.isSafeInteger(value) && value > 0)) throw new Error(`gemm.${name} is not a positive integer`);
  }
  for (const [rule, holds] of Object.entries(TILE_RULES)) {
    if (!holds(tiles)) throw new Error(`it breaks the rule that ${rule}`);
  }
  return tiles;
}

/** `RITZ_PROFILE` is `off`, a path, or unset for the user's configuration folder. A browser has no profile. */
export function profilePath(): string | undefined {
  const setting = environmentVariable("RITZ_PROFILE");
  if (!builtin || setting?.toLowerCase() === "off") return undefined;
  if (setting) return setting;
  const { join } = builtin("node:path");
  const home = environmentVariable("HOME");
  const folder =
    environmentVariable("XDG_CONFIG_HOME") || environmentVariable("APPDATA") || (home && join(home, ".config"));
  return folder ? join(folder, "ritz", "profile.json") : undefined;
}

/** The saved shapes. A profile that cannot be used is a warning, and the defaults serve. */
export function loadTiles(): Tiles {
  const path = profilePath();
  if (!builtin || !path) return DEFAULT_TILES;
  try {
    const { existsSync, readFileSync, statSync } = builtin("node:fs");
    if (!environmentVariable("RITZ_PROFILE") && !existsSync(path)) return DEFAULT_TILES;
    const status = statSync(path);
    if (!status.isFile() || status.size > LARGEST_FILE) throw new Error("it is not a small file");
    return decodeProfile(readFileSync(path, "utf8"));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    // A process that may not read files has no profile.
    if (code === "ERR_ACCESS_DENIED") return DEFAULT_TILES;
    console.warn(`ritz: the profile ${path} is ignored: ${message}. Run "ritz tune" to replace it`);
    return DEFAULT_TILES;
  }
}
