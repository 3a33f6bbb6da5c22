import type { Kernels } from "../generated/kernel-signatures.js";
import { type Blas, type BlasSearch, loadBlas } from "./blas.js";
import type { Tiles } from "./profile.js";

/** Each thread's private memory: `kernels/scratch.ts` divides it. */
export const SCRATCH_BYTES: number = 4 << 20;

/** All that a thread needs to run kernels. It can be posted to a worker. */
export interface InstanceSetup {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  scratch: number;
  search: BlasSearch;
  tiles: Tiles;
}

/** One thread's instance of the kernels. The BLAS is loaded when a kernel first asks for it. */
export class KernelInstance {
  readonly kernels: Kernels;
  readonly setup: InstanceSetup;
  /** Undefined until the search has run; null when it found nothing. */
  blas: Blas | null | undefined;

  constructor(setup: InstanceSetup) {
    this.setup = setup;
    const host = {
      hasBlas: (): number => (this.findBlas() ? 1 : 0),
      blasGemm: (...args: number[]): void => this.blas?.gemm(...args),
      blasCopy: (count: number, from: number, to: number): void => this.blas?.copy(count, from, to),
    };
    const { exports } = new WebAssembly.Instance(setup.module, { env: { memory: setup.memory }, host });
    this.kernels = exports as unknown as Kernels;
    this.kernels.useScratch(setup.scratch);
    this.useTiles(setup.tiles);
  }

  useTiles({ tileRows, tileCols, panelRows, panelDepth }: Tiles): void {
    this.kernels.useTiles(tileRows, tileCols, panelRows, panelDepth);
  }

  findBlas(): Blas | null {
    if (this.blas === undefined) this.blas = loadBlas(this.setup.search, this.setup.memory) ?? null;
    return this.blas;
  }
}
