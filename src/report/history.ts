import type { Progress } from "../runtime/driver.js";

const MOST_POINTS = 1000;

/** An even sample of a run's progress, of bounded size, that ends with the latest step. */
export class History {
  private kept: Progress[] = [];
  private latest: Progress | undefined;
  private seen = 0;
  private stride = 1;
  private readonly started = performance.now();

  /** Steps and seconds are counted here, because one command may make several runs. */
  record(progress: Progress): void {
    this.latest = { ...progress, iteration: this.seen + 1, seconds: (performance.now() - this.started) / 1000 };
    if (this.seen++ % this.stride === 0) this.kept.push(this.latest);
    if (this.kept.length <= MOST_POINTS) return;
    this.kept = this.kept.filter((_, i) => i % 2 === 0);
    this.stride *= 2;
  }

  get points(): Progress[] {
    return this.latest && this.latest !== this.kept.at(-1) ? [...this.kept, this.latest] : this.kept;
  }
}
