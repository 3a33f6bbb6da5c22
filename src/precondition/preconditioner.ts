import type { Steps } from "../runtime/driver.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { ComplexVectors } from "../space/complex.js";
import type { Operator } from "../space/operator.js";
import type { Space } from "../space/space.js";
import type { Transposable } from "../space/transposable.js";
import type { Vectors } from "../space/vectors.js";
import type { Csr } from "../sparse/csr.js";
import { type Subject, storedOf } from "./subject.js";

/** What tunes a preconditioner. Each takes only some of these. */
export interface PreconditionerSettings {
  /** `ssor`: the relaxation factor, between 0 and 2. Default 1. */
  omega?: number;
  /** `ssor`, `block-jacobi`: how many equal blocks of rows are treated apart. Default 1 and 16. */
  blocks?: number;
  /**
   * `ict`, `ilut`, `ildlt`: entries below this relative size are dropped. Default 1e-3, 1e-4 and 1e-2.
   * `hss`: the relative size of the directions that compression drops. Default 0.1.
   */
  drop?: number;
  /** `ict`: a second threshold, applied to the finished factor. Default 0. */
  postDrop?: number;
  /** `ilut`: the entries that a row of each factor may have beyond those of A. Default 20. */
  fill?: number;
  /** `polynomial`, `amli`: the degree of the polynomial. Default 8 and 3. */
  degree?: number;
  /** `amg`: vectors that A nearly annihilates, such as rigid-body modes. Default: the constant vector. */
  nearNull?: Vectors | ComplexVectors;
  /** For a distributed matrix: the layers of its neighbours' rows that each rank takes in. Default 0, or block Jacobi. */
  overlap?: number;
  /** For a distributed matrix: the unknowns that each rank gives to a coarse correction. Default 0. */
  coarse?: number;
}

/** @internal An approximate inverse. */
export interface Preconditioner extends Transposable {
  /** Its entries, when it is diagonal, for methods that fuse it into another pass. */
  diagonal?: Block;
  /** The factors of right·left. For a symmetric definite preconditioner, each is the other's transpose. */
  split?(): Split;
  /** `Operator.powers` of the site's matrix with this preconditioner on one side. */
  powersOn?(side: "left" | "right"): Operator["powers"];
}

/** @internal */
export interface Split {
  left: Transposable;
  right: Transposable;
  /** left·A·right, where that costs less than its three factors. */
  product?: Transposable;
}

/** @internal Where and for what a preconditioner is built. It lasts as long as `scope`. */
export interface Site {
  space: Space;
  scope: Scope;
  subject: Subject;
  /** How many preconditioned products the method takes between two global sums. Default 1. */
  steps?: number;
}

/** @internal */
export type Builder = (site: Site, settings: PreconditionerSettings) => Steps<Preconditioner> | Preconditioner;

/** @internal */
export function entriesAt({ subject }: Site): Csr {
  return storedOf(subject, "This preconditioner").entries();
}
