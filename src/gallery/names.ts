import type { LinearOperator } from "../space/callback-operator.js";
import type { SparseMatrix } from "../sparse/sparse-matrix.js";
import { convectionDiffusion } from "./convection.js";
import { Parameters } from "./parameters.js";
import type { GalleryProblem } from "./problem.js";
import { clustered, evenlySpaced, powers, rod } from "./spectra.js";
import { swissRoll } from "./swiss-roll.js";

export interface NamedProblem extends GalleryProblem<SparseMatrix | LinearOperator> {
  /** What else the command shows of each eigenvector, by name. */
  measure?(vectors: Float64Array[]): Record<string, Float64Array>;
}

interface GalleryEntry {
  usage: string;
  example: string;
  summary: string;
  build(parameters: Parameters, interaction?: string): NamedProblem;
}

/** The problems that the command knows by name. */
export const GALLERY: Record<string, GalleryEntry> = {
  laplace: {
    usage: "laplace:AxBxC",
    example: "laplace:30x30x30",
    summary: "the Laplacian of a grid with one to three sides",
    build: (given) => convectionDiffusion(given.sides(), { peclet: 0 }),
  },
  convection: {
    usage: "convection:AxBxC[,peclet=P]",
    example: "convection:100x100,peclet=0.2",
    summary: "convection and diffusion on such a grid; not symmetric",
    build: (given) => convectionDiffusion(given.sides(), { peclet: given.number("peclet") }),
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
    build: (given) => powers(given.count(), { power: given.number("power") }),
  },
  even: {
    usage: "even:N[,condition=C]",
    example: "even:500,condition=100",
    summary: "N values evenly spaced from 1 to C, on a diagonal",
    build: (given) => evenlySpaced(given.count(), { condition: given.number("condition") }),
  },
  clustered: {
    usage: "clustered:N[,gap=G]",
    example: "clustered:1000,gap=0.01",
    summary: "a hundred values G apart below steps of 1, on a diagonal",
    build: (given) => clustered(given.count(), { gap: given.number("gap") }),
  },
};

/** The problem that `name` describes, or undefined when it does not start with a gallery name and a colon. */
export function fromGalleryName(name: string, interaction?: string): NamedProblem | undefined {
  const [, family = "", text] = /^(\w+):(.*)$/s.exec(name) ?? [];
  if (!Object.hasOwn(GALLERY, family)) return undefined;
  const { usage, example, summary, build } = GALLERY[family];
  const parameters = new Parameters(text, `${JSON.stringify(name)} should be ${usage}, as in ${example}: ${summary}`);
  const problem = build(parameters, interaction);
  parameters.finish();
  return problem;
}
