import type { PreconditionerChoice } from "../../precondition/table.js";
import type { Steps } from "../../runtime/driver.js";
import type { Transform } from "../transforms/transform.js";
import { bsppcg } from "./bsppcg.js";
import { dacg } from "./dacg.js";
import { davidson } from "./davidson.js";
import { onPencil } from "./descent/descent.js";
import { explicitRestart } from "./explicit-restart.js";
import { implicitRestart } from "./implicit-restart.js";
import { inverseFree } from "./inverse-free.js";
import { jacobiDavidson } from "./jacobi-davidson.js";
import { lanczos } from "./lanczos.js";
import { lanczosRqi } from "./lanczos-rqi.js";
import { lobpcg } from "./lobpcg.js";
import { multiresolution } from "./multiresolution/multiresolution.js";
import { preconditionedLanczos } from "./preconditioned-lanczos.js";
import { rqi } from "./rqi.js";
import type { EigenMethod, EigenTask, Tuning } from "./task.js";

export type MethodName =
  | "lanczos"
  | "implicit-restart"
  | "explicit-restart"
  | "lobpcg"
  | "bsppcg"
  | "davidson"
  | "jacobi-davidson"
  | "dacg"
  | "preconditioned-lanczos"
  | "inverse-free"
  | "rqi"
  | "lanczos-rqi"
  | "multiresolution";

/** @internal What a problem may ask of a method, beyond the lowest values of a stored, diagonally dominant A. */
export type Demand =
  | "largest"
  | "magnitude"
  | "sigma"
  | "interval"
  | "indefinite"
  | "singular M"
  | "no factorization"
  | "mass"
  | "matrix-free"
  | "no dominance";

/** @internal */
export interface MethodRow {
  summary: string;
  run: EigenMethod;
  meets: readonly Demand[];
  options: readonly (keyof Tuning)[];
  /** Whether it iterates with a transformed operator. The others work on A and M themselves. */
  transformed?: boolean;
  /** Whether it inverts for the lowest values wherever it may, because it converges slowly without. */
  prefersInverse?: boolean;
  /** Whether it only improves the start vectors, wherever their values lie. */
  refinesOnly?: boolean;
  /** What `preconditioner: "auto"` means for it. */
  preconditioner?: PreconditionerChoice;
}

const ANY_PENCIL: Demand[] = ["mass", "matrix-free", "no dominance"];
const ENDS: Demand[] = [...ANY_PENCIL, "largest", "indefinite", "no factorization"];

function onTransform(summary: string, method: (task: EigenTask) => Steps<void>, options: (keyof Tuning)[]): MethodRow {
  return {
    summary,
    run: (round, transform) => method({ ...round, transform: transform as Transform }),
    meets: [...ENDS, "magnitude", "sigma", "interval", "singular M"],
    options: ["basisSize", "inner", ...options],
    transformed: true,
    preconditioner: "ic0",
  };
}

/** @internal Every method of `eigsh`. The options, the command's help and the conformance tests read this table. */
export const METHODS: Record<MethodName, MethodRow> = {
  lanczos: onTransform("thick-restart Lanczos, by blocks or s steps at a time on request", lanczos, [
    "blockSize",
    "s",
    "basis",
    "reorthogonalization",
    "orthogonalization",
  ]),
  "implicit-restart": onTransform("Lanczos, restarted by QR steps with exact shifts", implicitRestart, []),
  "explicit-restart": {
    ...onTransform("Lanczos, restarted from one Ritz vector, with locking", explicitRestart, [
      "s",
      "basis",
      "reorthogonalization",
      "orthogonalization",
    ]),
    prefersInverse: true,
  },
  lobpcg: {
    summary: "locally optimal block preconditioned conjugate gradients",
    run: onPencil(lobpcg),
    meets: ENDS,
    options: ["blockSize", "orthogonalization"],
    preconditioner: "amg",
  },
  bsppcg: {
    summary: "a moving block smaller than k, with shifted preconditioning",
    run: onPencil(bsppcg),
    meets: [...ANY_PENCIL, "singular M", "no factorization"],
    options: ["blockSize", "orthogonalization"],
    preconditioner: "ict",
  },
  davidson: {
    summary: "generalized Davidson with thick restart",
    run: onPencil(davidson),
    meets: ENDS,
    options: ["basisSize"],
    preconditioner: "ic0",
  },
  "jacobi-davidson": {
    summary: "Davidson with a projected correction equation, also for interior values",
    run: onPencil(jacobiDavidson),
    meets: [...ENDS, "sigma"],
    options: ["basisSize", "inner"],
    preconditioner: "ic0",
  },
  dacg: {
    summary: "conjugate gradients on the Rayleigh quotient, one pair at a time",
    run: onPencil(dacg),
    meets: ENDS,
    options: [],
    preconditioner: "ic0",
  },
  "preconditioned-lanczos": {
    summary: "Lanczos on a preconditioned, shifted matrix inside an outer iteration",
    run: onPencil(preconditionedLanczos),
    meets: ENDS,
    options: ["basisSize"],
    preconditioner: "ic0",
  },
  "inverse-free": {
    summary: "Rayleigh-Ritz on Krylov spaces of A − ρM",
    run: onPencil(inverseFree),
    meets: ENDS,
    options: ["basisSize", "deflation"],
    preconditioner: "ildlt",
  },
  rqi: {
    summary: "Rayleigh quotient iteration, which refines the start vectors",
    run: onPencil(rqi),
    meets: [...ENDS, "sigma"],
    options: ["inner"],
    preconditioner: "ic0",
    refinesOnly: true,
  },
  "lanczos-rqi": {
    summary: "Rayleigh quotient iteration from Lanczos vectors",
    run: onPencil(lanczosRqi),
    meets: [...ANY_PENCIL, "largest", "indefinite"],
    options: ["shiftRule"],
  },
  multiresolution: {
    summary: "pairs passed up through compressed operators, for graph Laplacians",
    run: onPencil(multiresolution),
    meets: ["no factorization"],
    options: [],
    preconditioner: "multiresolution",
  },
};
