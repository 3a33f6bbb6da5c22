import { lanczos } from "./lanczos.js";
import type { EigenMethod } from "./task.js";

export type MethodName = "lanczos";

/** @internal Every method of `eigsh`. The options, the command's help and the conformance tests read this table. */
export const METHODS: Record<MethodName, { summary: string; run: EigenMethod }> = {
  lanczos: { summary: "thick-restart Lanczos, by blocks or s steps at a time on request", run: lanczos },
};
