import { multiresolutionSolver } from "../../precondition/multiresolution/inverse.js";
import type { Preconditioner, Site } from "../../precondition/preconditioner.js";
import type { Steps } from "../../runtime/driver.js";
import { smoothed } from "../smoothing.js";
import type { Method, MethodOptions } from "../system.js";
import { bicg } from "./bicg.js";
import { bicgstab } from "./bicgstab.js";
import { blockBicg } from "./block-bicg.js";
import { blockCg } from "./block-cg.js";
import { cg } from "./cg.js";
import { cgPipelined } from "./cg-pipelined.js";
import { cgSingleReduction } from "./cg-single-reduction.js";
import { cgThreeTerm } from "./cg-three-term.js";
import { cgs, cgsByHalves } from "./cgs.js";
import { chebyshev } from "./chebyshev.js";
import { cocg } from "./cocg.js";
import { completeInverse, direct } from "./direct.js";
import { fom } from "./fom.js";
import { gcr, gmresr } from "./gcr.js";
import { gmres } from "./gmres.js";
import { lanczos } from "./lanczos.js";
import { lockstepGmres } from "./lockstep-gmres.js";
import { lsqr } from "./lsqr.js";
import { minres } from "./minres.js";
import { sStepGmres } from "./s-step-gmres.js";
import { seedCg } from "./seed-cg.js";
import {
  gaussSeidelSplitting,
  jacobiSplitting,
  richardson,
  sorSplitting,
  stationary,
  steepestDescent,
} from "./stationary.js";
import { symmlq } from "./symmlq.js";

export type MethodName =
  | "cg"
  | "cg-single-reduction"
  | "cg-pipelined"
  | "cg-three-term"
  | "block-cg"
  | "seed-cg"
  | "cocg"
  | "lanczos"
  | "minres"
  | "symmlq"
  | "chebyshev"
  | "gmres"
  | "fgmres"
  | "s-step-gmres"
  | "block-gmres"
  | "lockstep-gmres"
  | "fom"
  | "gcr"
  | "gmresr"
  | "bicg"
  | "block-bicg"
  | "cgs"
  | "bicgstab"
  | "qmr"
  | "tfqmr"
  | "lsqr"
  | "richardson"
  | "steepest-descent"
  | "jacobi"
  | "gauss-seidel"
  | "sor"
  | "multiresolution"
  | "direct";

/** @internal */
export interface MethodRow {
  summary: string;
  run: Method;
  /** Takes only a symmetric matrix, and applies a definite preconditioner by itself. */
  symmetric?: boolean;
  /** Applies any preconditioner by itself. Other methods are handed the preconditioned operator. */
  preconditions?: boolean;
  /** Takes several right-hand sides at once. */
  block?: boolean;
  rectangular?: boolean;
  /** Makes from the matrix's entries the M that defines the method, which then takes no other. */
  inverse?(site: Site, options: MethodOptions): Preconditioner | Steps<Preconditioner>;
  /** The options of its own. */
  takes?: (keyof MethodOptions)[];
}

/** @internal */
export const METHODS: Record<MethodName, MethodRow> = {
  cg: {
    summary: "conjugate gradients, for a positive definite matrix",
    run: cg,
    symmetric: true,
    takes: ["smoothing"],
  },
  "cg-single-reduction": {
    summary: "cg with one global sum a step",
    run: cgSingleReduction,
    symmetric: true,
    takes: ["recurrence", "smoothing"],
  },
  "cg-pipelined": {
    summary: "cg whose sum is independent of its product",
    run: cgPipelined,
    symmetric: true,
    takes: ["smoothing"],
  },
  "cg-three-term": { summary: "cg without search directions", run: cgThreeTerm, symmetric: true, takes: ["smoothing"] },
  "block-cg": {
    summary: "cg on all right-hand sides in one space",
    run: blockCg,
    takes: ["orthogonalization"],
    symmetric: true,
    block: true,
  },
  "seed-cg": {
    summary: "cg on one system at a time, projecting the others",
    run: seedCg,
    symmetric: true,
    block: true,
  },
  cocg: { summary: "cg without conjugation, for a complex symmetric matrix", run: cocg, symmetric: true },
  lanczos: { summary: "the iterates of cg from the Lanczos process", run: lanczos, symmetric: true, takes: ["shifts"] },
  minres: { summary: "least residual, for any symmetric matrix", run: minres, symmetric: true, takes: ["shifts"] },
  symmlq: { summary: "falling error, for any symmetric matrix", run: symmlq, symmetric: true, takes: ["shifts"] },
  chebyshev: {
    summary: "almost no global sums, for a positive definite matrix",
    run: chebyshev,
    symmetric: true,
    takes: ["bounds"],
  },
  gmres: { summary: "least residual, for any matrix", run: gmres, takes: ["orthogonalization"] },
  fgmres: {
    summary: "gmres for a preconditioner that varies",
    run: gmres,
    preconditions: true,
    takes: ["orthogonalization"],
  },
  "s-step-gmres": {
    summary: "gmres, s vectors at a time",
    run: sStepGmres,
    takes: ["s", "basis", "orthogonalization", "panel"],
  },
  "block-gmres": {
    summary: "gmres on all right-hand sides in one space",
    run: gmres,
    block: true,
    takes: ["orthogonalization"],
  },
  "lockstep-gmres": {
    summary: "a gmres for each right-hand side, sharing products",
    run: lockstepGmres,
    block: true,
    takes: ["orthogonalization"],
  },
  fom: { summary: "full orthogonalization", run: fom, takes: ["orthogonalization", "shifts"] },
  gcr: { summary: "generalized conjugate residuals", run: gcr, preconditions: true },
  gmresr: { summary: "gcr around an inner gmres", run: gmresr, preconditions: true, takes: ["innerSteps"] },
  bicg: { summary: "biconjugate gradients", run: bicg, takes: ["smoothing"] },
  "block-bicg": {
    summary: "bicg on all right-hand sides in one space",
    run: blockBicg,
    takes: ["orthogonalization"],
    block: true,
  },
  cgs: { summary: "bicg squared, without the transpose", run: cgs, takes: ["smoothing"] },
  bicgstab: { summary: "stabilized bicg, without the transpose", run: bicgstab, takes: ["smoothing"] },
  // Smoothing gives the iterates of Freund and Nachtigal's QMR without look-ahead, and of Freund's TFQMR.
  qmr: { summary: "quasi-minimal residual", run: smoothed(bicg, "quasi-minimal") },
  tfqmr: { summary: "quasi-minimal residual, without the transpose", run: smoothed(cgsByHalves, "quasi-minimal") },
  lsqr: { summary: "least squares", run: lsqr, rectangular: true },
  richardson: {
    summary: "fixed steps along the residual",
    run: richardson,
    preconditions: true,
    takes: ["omega", "smoothing"],
  },
  "steepest-descent": {
    summary: "best steps along the residual",
    run: steepestDescent,
    symmetric: true,
    takes: ["smoothing"],
  },
  jacobi: { summary: "Jacobi's iteration", run: stationary, inverse: jacobiSplitting, takes: ["omega", "smoothing"] },
  "gauss-seidel": {
    summary: "the Gauss-Seidel iteration",
    run: stationary,
    inverse: gaussSeidelSplitting,
    takes: ["smoothing"],
  },
  sor: { summary: "successive over-relaxation", run: stationary, inverse: sorSplitting, takes: ["omega", "smoothing"] },
  multiresolution: {
    summary: "a well-conditioned solve on each level, for a diagonally dominant matrix",
    run: steepestDescent,
    inverse: multiresolutionSolver,
    symmetric: true,
  },
  direct: {
    summary: "Cholesky, LDLᵀ or LU, then iterative refinement",
    run: direct,
    inverse: completeInverse,
    block: true,
    rectangular: true,
  },
};
