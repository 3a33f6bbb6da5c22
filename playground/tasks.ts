// The questions that the playground can ask of a matrix. Each is one row here.
import { METHODS as EIGEN_METHODS } from "../src/eigen/methods/table.js";
import { SVDS_METHODS } from "../src/eigen/svd/options.js";
import { cluster, Graph } from "../src/graph/index.js";
import { type EigshResult, eigs, eigsh, InputError, modes, SparseMatrix, solve, svds } from "../src/index.js";
import { symmetryOf } from "../src/io/structure.js";
import { METHODS as LINEAR_METHODS } from "../src/linear/methods/table.js";
import type { Findings } from "../src/report/describe.js";
import * as describers from "../src/report/describers.js";
import type { AnyVector } from "../src/report/shapes.js";
import type { Subject } from "../src/report/subject.js";
import { counted } from "../src/report/words.js";
import type { RunOptions } from "../src/runtime/driver.js";
import type { ConvergenceError } from "../src/runtime/errors.js";

export interface Problem extends Subject {
  matrix: Parameters<typeof eigsh>[0];
  graph?: Graph;
}

export interface Answer {
  findings: Findings;
  /** The message of a solver that ended early. */
  stopped?: string;
  /** What the downloads hold. */
  vectors: AnyVector[];
  numbers: object;
}

interface Task {
  label: string;
  methods: readonly string[];
  takesCount: boolean;
  takesMass: boolean;
  /** The solver checks the method's name. */
  run(problem: Problem, k: number, options: RunOptions & { method: never }): Promise<Answer>;
}

const EIGEN = ["auto", ...Object.keys(EIGEN_METHODS)];

export const TASKS: Record<string, Task> = {
  smallest: eigenvalues("the smallest eigenvalues", "smallest"),
  largest: eigenvalues("the largest eigenvalues", "largest"),
  modes: {
    label: "vibration modes",
    methods: EIGEN,
    takesCount: true,
    takesMass: true,
    async run(problem, k, options) {
      if (!problem.M) throw new InputError("Vibration modes need a mass matrix too");
      const labels = problem.ids?.every((id) => /^\d+\.[1-6]$/.test(id)) ? problem.ids : undefined;
      const [result, stopped] = await outcomeOf(modes(stored(problem), problem.M, { ...options, k, ids: labels }));
      const { shapes, ...numbers } = result;
      return { findings: describers.describeModes(problem, result), stopped, vectors: shapes, numbers };
    },
  },
  graph: {
    label: "a graph's clusters",
    methods: EIGEN,
    takesCount: true,
    takesMass: false,
    async run(problem, k, options) {
      const graph = problem.graph ?? Graph.fromMatrix(stored(problem), { ids: problem.ids });
      const [result, stopped] = await outcomeOf<Awaited<ReturnType<typeof cluster>> | EigshResult>(
        cluster(graph, { ...options, clusters: k }),
      );
      const { spectrum, parts } = "parts" in result ? result : { spectrum: result, parts: undefined };
      const summary = parts && `${counted(k, "cluster")} with a small normalized cut`;
      const findings = await describers.describeGraph(
        graph,
        { spectrum, columns: parts && { part: parts }, summary },
        { signal: options.signal },
        problem.graph && problem.coordinates,
      );
      const { vectors, ...numbers } = spectrum;
      return { findings, stopped, vectors, numbers: { ...numbers, ids: graph.ids, parts } };
    },
  },
  singular: {
    label: "the largest singular values",
    methods: SVDS_METHODS,
    takesCount: true,
    takesMass: false,
    async run(problem, k, options) {
      const [result, stopped] = await outcomeOf(svds(problem.matrix, { ...options, k }));
      const { u, v: _, ...numbers } = result;
      return { findings: describers.describeSingularValues(problem, result), stopped, vectors: u, numbers };
    },
  },
  solve: {
    label: "x with A·x = (1, …, 1)",
    methods: ["auto", ...Object.keys(LINEAR_METHODS)],
    takesCount: false,
    takesMass: false,
    async run(problem, _, options) {
      const [result, stopped] = await outcomeOf(
        solve(problem.matrix, [new Float64Array(problem.matrix.rows).fill(1)], options),
      );
      const { x, ...numbers } = result;
      return { findings: describers.describeSolution(problem, result), stopped, vectors: x, numbers };
    },
  },
};

function eigenvalues(label: string, which: "smallest" | "largest"): Task {
  return {
    label,
    methods: EIGEN,
    takesCount: true,
    takesMass: true,
    async run(problem, k, options) {
      const { matrix, M } = problem;
      const isGeneral =
        !M &&
        matrix instanceof SparseMatrix &&
        symmetryOf(matrix.csr) !== (matrix.isComplex ? "hermitian" : "symmetric");
      const [result, stopped] = isGeneral
        ? await outcomeOf(eigs(matrix, { ...options, k, which }))
        : await outcomeOf(eigsh(matrix, { ...options, k, which, M }));
      const { vectors, ...numbers } = result;
      return { findings: describers.describeEigenvalues(problem, result), stopped, vectors, numbers };
    },
  };
}

/** A solver that ends early still has a result to show. */
async function outcomeOf<Result>(call: Promise<Result>): Promise<[result: Result, stopped?: string]> {
  try {
    return [await call];
  } catch (error) {
    const { partial, message } = error as ConvergenceError<Result | undefined>;
    if (!partial) throw error;
    return [partial, message];
  }
}

function stored({ matrix, name }: Problem): SparseMatrix {
  if (matrix instanceof SparseMatrix) return matrix;
  throw new InputError(`${name} is matrix-free, so only its eigenvalues can be found`);
}
