import type { Graph } from "../graph/graph.js";
import type { LinearOperator } from "../space/callback-operator.js";
import type { SparseMatrix } from "../sparse/sparse-matrix.js";
import { BEAM_SUPPORTS, beam } from "./beam.js";
import { BLOCK_SUPPORTS, elasticBlockRows } from "./block.js";
import { CAVITY_FORMS, cavityRows } from "./cavity.js";
import { convectionDiffusionRows } from "./convection.js";
import { kronigPenney } from "./kronig-penney.js";
import { checkSides } from "./laplace.js";
import { Parameters } from "./parameters.js";
import { type GalleryProblem, type Share, WHOLE } from "./problem.js";
import { schrodingerRows } from "./schrodinger.js";
import { SHELLS } from "./shell/interaction.js";
import { shellModel } from "./shell/shell-model.js";
import { clusteredRows, evenlySpacedRows, powersRows, rod } from "./spectra.js";
import { swissRoll } from "./swiss-roll.js";

export interface NamedProblem extends GalleryProblem<SparseMatrix | LinearOperator> {
  geometric?: SparseMatrix;
  graph?: Graph;
  /** Only so many of the lowest eigenvalues have a meaning. */
  levels?: number;
  /** What else the command shows of each eigenvector, by name. */
  measure?(vectors: Float64Array[]): Record<string, Float64Array>;
}

/** What the command adds to a name. */
interface GalleryFlags {
  /** The text of a .snt file. */
  interaction?: string;
  threads?: number;
  /** For several processes. A problem that cannot be built by rows ignores it. */
  share?: Share;
}

interface GalleryEntry {
  usage: string;
  example: string;
  summary: string;
  build(parameters: Parameters, flags: GalleryFlags): NamedProblem;
}

/** The problems that the command knows by name. */
export const GALLERY: Record<string, GalleryEntry> = {
  laplace: {
    usage: "laplace:AxBxC",
    example: "laplace:30x30x30",
    summary: "the Laplacian of a grid with one to three sides",
    build: (given, { share = WHOLE }) =>
      convectionDiffusionRows(checkSides("laplace", given.sides()), { peclet: 0 }, share),
  },
  convection: {
    usage: "convection:AxBxC[,peclet=P]",
    example: "convection:100x100,peclet=0.2",
    summary: "convection and diffusion on such a grid; not symmetric",
    build: (given, { share = WHOLE }) =>
      convectionDiffusionRows(given.sides(), { peclet: given.number("peclet") }, share),
  },
  beam: {
    usage: "beam:N[,free|pinned]",
    example: "beam:50",
    summary: "a steel cantilever of N cubic elements, with its mass",
    build: (given) => beam(given.count(), { support: given.word(BEAM_SUPPORTS) }),
  },
  block: {
    usage: "block:AxBxC[,free|sliding]",
    example: "block:20x4x4,free",
    summary: "a steel block of so many bricks, clamped at one end, with its mass",
    build: (given, { share = WHOLE }) =>
      elasticBlockRows(given.sides(), { support: given.word(BLOCK_SUPPORTS) }, share),
  },
  oscillator: {
    usage: "oscillator:N",
    example: "oscillator:100",
    summary: "Schrödinger's equation for the 2D oscillator, on the triangles of N×N cells",
    build: (given, { share = WHOLE }) => schrodingerRows([given.count(), given.count()], {}, share),
  },
  cavity: {
    usage: "cavity:AxBxC[,penalty][,s=S]",
    example: "cavity:16x10x6",
    summary: "Maxwell's equations in a box, by edge elements or the penalty form",
    build: (given, { share = WHOLE }) =>
      cavityRows(given.sides(), { form: given.word(CAVITY_FORMS), penalty: given.number("s") }, share),
  },
  shell: {
    usage: "shell:ZpNn[,SHELL][,J=J][,odd]",
    example: "shell:2p2n,pf,J=2",
    summary: `the nuclear shell model, with --interaction or a pairing force in ${Object.keys(SHELLS).join(", ")}`,
    build(given, { share: _, ...flags }) {
      const [protons, neutrons] = given.match(/^(\d+)p(\d+)n$/).map(Number);
      const [shell, parity] = [given.word(Object.keys(SHELLS) as "sd"[]), given.word(["even", "odd"])];
      const options = { ...flags, shell, J: given.number("J"), parity: parity && (parity === "odd" ? -1 : 1) } as const;
      const { spin, levels, ...model } = shellModel(protons, neutrons, options);
      const measure = (vectors: Float64Array[]) => ({ J: Float64Array.from(vectors, (x) => +spin(x).toFixed(4)) });
      return { ...model, measure, ...(levels < model.A.rows && { levels }) };
    },
  },
  kronigpenney: {
    usage: "kronigpenney:N",
    example: "kronigpenney:512",
    summary: "five Gaussian wells on a ring of N nodes",
    build: (given) => kronigPenney(given.count()),
  },
  swissroll: {
    usage: "swissroll:N[,seed=S]",
    example: "swissroll:20000",
    summary: "the nearest-neighbour graph of points on a rolled-up sheet",
    build: (given) => swissRoll(given.count(), { seed: given.number("seed") }),
  },
  rod: {
    usage: "rod:N",
    example: "rod:100",
    summary: "a rod of N linear elements, fixed at one end, with its mass",
    build: (given) => rod(given.count()),
  },
  powers: {
    usage: "powers:N[,power=P]",
    example: "powers:10000,power=2",
    summary: "the diagonal matrix of the P-th powers of 1 to N",
    build: (given, { share = WHOLE }) => powersRows(given.count(), { power: given.number("power") }, share),
  },
  even: {
    usage: "even:N[,condition=C]",
    example: "even:500,condition=100",
    summary: "N values evenly spaced from 1 to C, on a diagonal",
    build: (given, { share = WHOLE }) =>
      evenlySpacedRows(given.count(), { condition: given.number("condition") }, share),
  },
  clustered: {
    usage: "clustered:N[,gap=G]",
    example: "clustered:1000,gap=0.01",
    summary: "a hundred values G apart below steps of 1, on a diagonal",
    build: (given, { share = WHOLE }) => clusteredRows(given.count(), { gap: given.number("gap") }, share),
  },
};

/** The problem that `name` describes, or undefined when it does not start with a gallery name and a colon. */
export function fromGalleryName(name: string, flags: GalleryFlags = {}): NamedProblem | undefined {
  const [, family = "", text] = /^(\w+):(.*)$/s.exec(name) ?? [];
  if (!Object.hasOwn(GALLERY, family)) return undefined;
  const { usage, example, summary, build } = GALLERY[family];
  const parameters = new Parameters(text, `${JSON.stringify(name)} should be ${usage}, as in ${example}: ${summary}`);
  const problem = build(parameters, flags);
  parameters.finish();
  return problem;
}
