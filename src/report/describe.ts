// From a solver's result to what its report says. A new kind of result costs one function here.
import type { EigshResult } from "../eigen/result.js";
import type { SolveResult } from "../linear/solve.js";
import type { Progress } from "../runtime/driver.js";
import type { Report } from "./model.js";
import { type AnyVector, shapesScene } from "./shapes.js";
import { describeSubject, type Subject } from "./subject.js";
import { counted, digits, duration, grouped, rough, tabulate } from "./words.js";

/** How a run went. `stopped` is the message of a solver that ended early. */
export interface Course {
  history: Progress[];
  tol: number;
  stopped?: string;
}

/** What every solver's result tells of the work. */
export type Work = Pick<EigshResult, "method" | "decisions" | "stats"> & {
  transform?: string;
  preconditioner?: string;
};

/** The part of a report that depends on what was asked. */
export type Findings = Pick<
  Report,
  "title" | "headline" | "isDoubtful" | "check" | "spectrum" | "residuals" | "tables" | "scene"
> & {
  work?: Work;
  facts?: Report["facts"];
};

type Pairs = Work & Pick<EigshResult, "residuals" | "convergedBy"> & { verified: keyof typeof CHECKS | false };

const CHECKS = {
  inertia:
    "By inertia. The values in the range of the answer were counted independently, from the signs of the pivots of an " +
    "LDLᵀ factorization or by a dense solve of the whole problem. The count agrees, so none was skipped.",
  probe:
    "By a random probe. A fresh random start, kept orthogonal to the answer, ran long enough to expose a missing " +
    "value, and found none.",
  dense: "Every eigenvalue was computed by a dense solve, so none was skipped.",
};

export function assemble(subject: Subject, { work, facts, ...findings }: Findings, course: Course): Report {
  const { history, tol, stopped } = course;
  const { total = 0, ...phases } = work?.stats.seconds ?? {};
  const problem = describeSubject(subject);
  return {
    ...findings,
    ...problem,
    ...(facts && { facts }),
    title: `${findings.title} of ${subject.name}`,
    headline: stopped ? `${stopped}.` : `${findings.headline}${work ? `, in ${duration(total)}` : ""}.`,
    isComplete: !stopped,
    method: work ? describeWork(work, tol) : [],
    decisions: work?.decisions ?? [],
    phases: Object.entries(phases),
    history,
    tol,
  };
}

function describeWork({ method, transform, preconditioner, stats }: Work, tol: number): Report["method"] {
  const counts = {
    product: stats.products,
    solve: stats.solves,
    restart: stats.restarts,
    "global sum": stats.reductions,
  };
  const done = Object.entries(counts).flatMap(([noun, count]) => (count > 0 ? [counted(count, noun)] : []));
  const facts = {
    Method: method,
    Transform: transform,
    Preconditioner: preconditioner,
    Tolerance: tol.toExponential(),
    Work: done.join(", "),
    "Back end": `${stats.backend}, ${counted(stats.threads, "thread")}`,
  };
  return Object.entries(facts).filter((fact): fact is [string, string] => !!fact[1]);
}

/** What all lists of eigenvalues, singular values and frequencies share. */
export function describeValues(
  result: Pairs,
  noun: string,
  values: AnyVector,
  residualOf: string,
  columns: Record<string, (i: number) => string> = {},
  label: string = noun,
): Omit<Findings, "title"> {
  const { residuals, convergedBy, verified } = result;
  const { re, im } = values instanceof Float64Array ? { re: values, im: undefined } : values;
  const table = tabulate("Values", re.length, {
    "#": (i) => String(i + 1),
    [im ? "real part" : label]: (i) => digits(re[i]),
    "imaginary part": im && ((i) => digits(im[i])),
    ...columns,
    residual: (i) => rough(residuals[i]),
    "converged by": (i) => convergedBy[i] ?? "not converged",
  });
  return {
    work: result,
    headline: `${counted(re.length, noun)} converged, ${verified ? "with none skipped" : "but some may have been skipped"}`,
    isDoubtful: !verified,
    check: verified
      ? CHECKS[verified]
      : "Not established: the check was switched off, cut short or inconclusive. Small residuals alone do not show that no value was skipped.",
    spectrum: { label, values: [...re], imag: im && [...im] },
    residuals: { label: residualOf, of: noun, values: [...residuals] },
    tables: [table],
  };
}

export function describeEigenvalues(
  subject: Subject,
  result: Pairs & { values: AnyVector; vectors: AnyVector[] },
): Findings {
  const { values, vectors } = result;
  const nameOf = (i: number): string => `${i + 1}: λ = ${entry(values, i, (value) => value.toPrecision(6))}`;
  return {
    title: "Eigenvalues",
    ...describeValues(result, "eigenvalue", values, subject.M ? "‖Ax − λMx‖" : "‖Ax − λx‖"),
    scene: shapesScene(subject, "Eigenvectors", vectors, nameOf, true),
  };
}

export function describeSingularValues(
  subject: Subject,
  result: Pairs & { values: Float64Array; u: Float64Array[] },
): Findings {
  const { values, u } = result;
  return {
    title: "Singular values",
    ...describeValues(result, "singular value", values, "‖Av − σu‖ or ‖Aᵀu − σv‖"),
    scene: shapesScene(subject, "Left singular vectors", u, (i) => `${i + 1}: σ = ${values[i].toPrecision(6)}`, false),
  };
}

export function describeSolution(subject: Subject, result: SolveResult<AnyVector[]>): Findings {
  const { x, residual, residuals, iterations, backwardError, condition } = result;
  const ids = subject.ids?.length === subject.matrix.cols ? subject.ids : undefined;
  const columns = x
    .slice(0, 4)
    .map((column, j) => [x.length > 1 ? `x${j + 1}` : "x", (i: number) => entry(column, i, digits)]);
  const check = [
    `The true relative residual, computed afresh against the matrix, is ${x.length > 1 ? "at most " : ""}${rough(residual)}.`,
    backwardError === undefined ? "" : `The backward error is ${rough(backwardError)}.`,
    condition === undefined
      ? ""
      : `The iteration met a condition number of about ${grouped(Number(condition.toPrecision(2)))}.`,
  ];
  return {
    work: result,
    title: "Linear system",
    headline: `Solved to a relative residual of ${rough(residual)} by ${counted(iterations, "iteration")}`,
    check: check.filter(Boolean).join(" "),
    residuals: x.length > 1 ? { label: "‖b − Ax‖ / ‖b‖", of: "system", values: [...residuals] } : undefined,
    tables: [
      tabulate("Solution", subject.matrix.cols, {
        [ids ? "id" : "row"]: (i) => ids?.[i] ?? String(i + 1),
        ...Object.fromEntries(columns),
      }),
    ],
    scene: shapesScene(subject, "The solution in space", x, (j) => `System ${j + 1}`, false),
  };
}

function entry(vector: AnyVector, i: number, show: (value: number) => string): string {
  if (vector instanceof Float64Array) return show(vector[i]);
  const [re, im] = [vector.re[i], vector.im[i]];
  return im === 0 ? show(re) : `${show(re)} ${im < 0 ? "−" : "+"} ${show(Math.abs(im))}i`;
}
