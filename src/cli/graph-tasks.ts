// What `ritz graph` can work out beyond the eigenvalues. Each task is a flag and a row here.
import type { EigshResult } from "../eigen/result.js";
import type * as Library from "../graph/index.js";
import { InputError } from "../runtime/errors.js";

export interface TaskFlags extends Pick<Library.CurrentOptions, "k" | "tail"> {
  normalized?: boolean;
  fiedler?: boolean;
  bisect?: boolean;
  sizes?: number[];
  order?: boolean;
  embed?: number;
  clusters?: number;
  resistance?: string[];
  betweenness?: boolean;
  samples?: number;
}

export interface Finding {
  spectrum?: EigshResult;
  /** For `--json`. */
  fields: object;
  /** The headings and columns of a table with a row for each vertex, or else for each of `pairs`. */
  columns?: Record<string, Float64Array | Int32Array>;
  pairs?: string[][];
  summary?: string;
}

interface Task {
  /** The other flags that it has a use for. */
  takes: (keyof TaskFlags)[];
  run(
    library: typeof Library,
    graph: Library.Graph,
    flags: TaskFlags,
    common: Library.LaplacianOptions,
  ): Promise<Finding>;
}

const short = (value: number): string => String(Number(value.toPrecision(6)));
const sizesOf = (parts: Int32Array): string => {
  const sizes: number[] = [];
  for (const part of parts) sizes[part] = (sizes[part] ?? 0) + 1;
  return sizes.join(", ");
};
const describeTail = ({ values, vectors }: EigshResult): string =>
  values.length === vectors[0].length
    ? "Exact, from every eigenpair"
    : `An estimate from ${values.length} of the ${vectors[0].length} eigenpairs: raise -k for a better one`;

const SPECTRUM: Task = {
  takes: ["k", "normalized"],
  run: async ({ spectrum }, graph, { k, normalized }, common) => ({
    spectrum: await spectrum(graph, { ...common, k, normalized }),
    fields: {},
  }),
};

const TASKS: Partial<Record<keyof TaskFlags, Task>> = {
  fiedler: {
    takes: ["normalized"],
    async run({ fiedler }, graph, { normalized }, common) {
      const { value, vector, spectrum } = await fiedler(graph, { ...common, normalized });
      const summary = `The algebraic connectivity is ${short(value)}`;
      return { spectrum, fields: { fiedler: vector }, columns: { fiedler: vector }, summary };
    },
  },
  bisect: {
    takes: ["sizes", "normalized"],
    async run({ bisect }, graph, { sizes, normalized }, common) {
      const { parts, cut } = await bisect(graph, { ...common, sizes, normalized });
      const summary = `Parts of ${sizesOf(parts)} vertices, with a cut of ${short(cut)}`;
      return { fields: { parts, cut }, columns: { part: parts }, summary };
    },
  },
  order: {
    takes: ["normalized"],
    async run({ spectralOrder }, graph, { normalized }, common) {
      const order = await spectralOrder(graph, { ...common, normalized });
      const position = new Int32Array(order.length);
      for (const [place, vertex] of order.entries()) position[vertex] = place + 1;
      return { fields: { order: Array.from(order, (vertex) => graph.ids[vertex]) }, columns: { position } };
    },
  },
  embed: {
    takes: ["normalized"],
    async run({ embed }, graph, { embed: dimensions, normalized }, common) {
      const { coordinates, spectrum } = await embed(graph, { ...common, dimensions, normalized });
      const columns = Object.fromEntries(coordinates.map((axis, d) => [`x${d + 1}`, axis]));
      return { spectrum, fields: { coordinates }, columns };
    },
  },
  clusters: {
    takes: ["normalized"],
    async run({ cluster }, graph, { clusters }, common) {
      const { spectrum, ...fields } = await cluster(graph, { ...common, clusters });
      const summary = `Clusters of ${sizesOf(fields.parts)} vertices, with a normalized cut of ${short(fields.normalizedCut)}`;
      return { spectrum, fields, columns: { part: fields.parts }, summary };
    },
  },
  resistance: {
    takes: ["k", "tail"],
    async run({ resistance }, graph, { resistance: texts = [], k, tail }, common) {
      const known = new Set(graph.ids);
      const pairs = texts.map((text) => splitPair(text, known));
      const { resistances, spectrum } = await resistance(graph, pairs, { ...common, k, tail });
      const columns = { resistance: resistances };
      return { spectrum, fields: { pairs, resistances }, columns, pairs, summary: describeTail(spectrum) };
    },
  },
  betweenness: {
    takes: ["k", "tail", "samples"],
    async run({ betweenness }, graph, { k, tail, samples }, common) {
      const isSampled = samples !== undefined && samples < graph.ids.length;
      if (!isSampled && graph.ids.length * graph.edges > 2e8)
        console.error("ritz: taking every pair of vertices will be slow. Add --samples 500 for an estimate");
      const { centralities, spectrum } = await betweenness(graph, { ...common, k, tail, samples });
      const summary = isSampled
        ? `An estimate from ${spectrum.values.length} eigenpairs and ${samples} vertices`
        : describeTail(spectrum);
      return { spectrum, fields: { centralities }, columns: { betweenness: centralities }, summary };
    },
  },
};

/** "a,b", at the comma that leaves an id on each side: ids may hold commas too. */
function splitPair(text: string, known: Set<string>): string[] {
  const splits = [...text.matchAll(/,/g)].map(({ index }) => [text.slice(0, index), text.slice(index + 1)]);
  if (splits.length === 0)
    throw new InputError(`--resistance takes two ids with a comma between, not ${JSON.stringify(text)}`);
  return splits.find((pair) => pair.every((id) => known.has(id))) ?? splits[0];
}

/** The one task that the flags ask for. A flag that it would ignore is refused. */
export function chooseTask(flags: TaskFlags): Task & { isSpectrum: boolean } {
  const asked = (Object.keys(TASKS) as (keyof TaskFlags)[]).filter((name) => flags[name] !== undefined);
  if (asked.length > 1) throw new InputError(`--${asked.join(" and --")} are separate questions: ask one at a time`);
  const task = TASKS[asked[0]] ?? SPECTRUM;
  for (const name of ["k", "normalized", "sizes", "tail", "samples"] as const) {
    if (flags[name] === undefined || task.takes.includes(name)) continue;
    const users = Object.entries(TASKS).flatMap(([flag, { takes }]) => (takes.includes(name) ? [`--${flag}`] : []));
    if (SPECTRUM.takes.includes(name)) users.unshift("the eigenvalues alone");
    throw new InputError(`${name === "k" ? "-" : "--"}${name} goes only with ${users.join(", ")}`);
  }
  return { ...task, isSpectrum: task === SPECTRUM };
}
