import { InputError } from "../runtime/errors.js";
import type { SparseMatrix } from "../sparse/sparse-matrix.js";
import { laplace } from "./laplace.js";

interface GalleryEntry {
  usage: string;
  summary: string;
  /** Builds the matrix from the text after the colon. */
  build(parameters: string): SparseMatrix;
}

/** The problems that the command knows by name. */
export const GALLERY: Record<string, GalleryEntry> = {
  laplace: {
    usage: "laplace:AxBxC",
    summary: "the Laplacian of a grid with one to three sides",
    build(parameters) {
      if (!/^\d+([x×]\d+)*$/i.test(parameters)) {
        throw new InputError(`"laplace:${parameters}" should give one to three sides, as in laplace:30x30x30`);
      }
      return laplace(...parameters.split(/[x×]/i).map(Number));
    },
  },
};

/** The matrix that `name` describes, or undefined when it does not start with a gallery name and a colon. */
export function fromGalleryName(name: string): SparseMatrix | undefined {
  const [, family, parameters] = /^(\w+):(.*)$/s.exec(name) ?? [];
  return Object.hasOwn(GALLERY, family ?? "") ? GALLERY[family].build(parameters) : undefined;
}
