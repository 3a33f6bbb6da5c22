import { backendName } from "./kernels.js";
import { Scope } from "./scope.js";

/** What a solve cost. */
export interface Stats {
  /** Products of the matrix with one vector. */
  products: number;
  /** Vectors passed through a factorization or an inner solver. */
  solves: number;
  /** Global sums, each of any number of inner products. */
  reductions: number;
  restarts: number;
  /** Wall-clock seconds: `total`, and the share of each phase. The phases' names may change. */
  seconds: { total: number; [phase: string]: number };
  /** `"wasm"`, or `"wasm+openblas"` and the like when the system's BLAS is loaded. */
  backend: string;
  threads: number;
  /** The processes that shared the work. Only a distributed matrix gives it. */
  ranks?: number;
}

/** The other processes that make the same call. */
export interface Peers {
  readonly ranks: number;
  /** Offers this process's reason to stop, and returns one that all have learnt of by now. */
  agree(wish: Interruption | undefined): Interruption | undefined;
  /** Returns only if every process has failed. Otherwise it ends them all, as the rest would wait for good. */
  fail(error: unknown): void;
  leave(): void;
}

/** The reasons to stop that reach each process at its own time. */
export type Interruption = "aborted" | "timeLimit";

/** The state of one call: its memory, threads, random stream and counters. */
export class Run {
  readonly threads: number;
  /** The driver releases it when the call ends. */
  readonly scope: Scope;
  /** What `auto` chose and why, in order. */
  readonly decisions: string[] = [];
  products = 0;
  solves = 0;
  reductions = 0;
  restarts = 0;
  /** Steps so far, which the driver counts. */
  iterations = 0;
  peers: Peers | undefined;

  private readonly seed: number;
  private draws = 0;
  private readonly started = performance.now();
  private readonly phaseSeconds: Record<string, number> = {};
  private phase = "setup";
  private phaseStarted = this.started;

  constructor(threads: number, seed: number, scope: Scope = new Scope()) {
    this.scope = scope;
    this.threads = threads;
    this.seed = seed;
  }

  /** The key of a random vector that no earlier one in this run shares. */
  nextStream(): [seed: number, draw: number] {
    return [this.seed, this.draws++];
  }

  /** Goes on with random vectors from far away, at a place that this fraction picks. */
  jump(fraction: number): void {
    this.draws += 2 ** 32 + Math.floor(2 ** 40 * fraction);
  }

  /** Charges the time from now on to `phase`, and returns the phase that ends. */
  enter(phase: string): string {
    const [ended, now] = [this.phase, performance.now()];
    this.phaseSeconds[ended] = (this.phaseSeconds[ended] ?? 0) + (now - this.phaseStarted) / 1000;
    this.phase = phase;
    this.phaseStarted = now;
    return ended;
  }

  /** Charges `steps` to `phase`, then goes back to the phase before. */
  *during<Yield, Result>(phase: string, steps: Generator<Yield, Result, void>): Generator<Yield, Result, void> {
    const before = this.enter(phase);
    try {
      return yield* steps;
    } finally {
      this.enter(before);
    }
  }

  get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  stats(): Stats {
    this.enter(this.phase);
    const { products, solves, reductions, restarts, threads } = this;
    const seconds = { total: this.seconds, ...this.phaseSeconds };
    return {
      products,
      solves,
      reductions,
      restarts,
      seconds,
      backend: backendName(),
      threads,
      ...(this.peers && { ranks: this.peers.ranks }),
    };
  }

  get currentPhase(): string {
    return this.phase;
  }
}
