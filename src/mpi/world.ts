// All ranks together: sums, exchanges, and the agreement to stop.
import { arena } from "../runtime/arena.js";
import { shareCores } from "../runtime/host.js";
import type { Interruption, Peers } from "../runtime/run.js";
import { withScope } from "../runtime/scope.js";
import { Faults } from "./faults.js";
import { type Library, loadLibrary } from "./library.js";

/** `count` doubles at `pointer`, for or from `rank`. */
export interface Message {
  rank: number;
  pointer: number;
  count: number;
}

/** Votes are added, so one for `aborted` outweighs all for `timeLimit`. */
const VOTES = { timeLimit: 1, aborted: 2 ** 26 };
const PURPOSE = "A message";
/** What an exchange sends at once, to all ranks together. */
const STAGED_DOUBLES = 1 << 18;

export class World {
  readonly rank: number;
  readonly size: number;
  readonly library: Library;
  readonly faults: Faults;
  private vote = 0;
  private verdict: Interruption | undefined;

  constructor(library: Library) {
    [this.library, this.rank, this.size] = [library, library.rank, library.size];
    this.faults = new Faults(library, (values) => this.sum(values));
  }

  /** In place. Every sum also carries the votes to stop, which therefore cost no message of their own. */
  sum(values: Float64Array, during?: () => void): Float64Array {
    const { library } = this;
    const { length } = values;
    const pointer = arena().allocate(8 * length + 16, PURPOSE);
    try {
      const [buffer, request] = [arena().f64(pointer, length + 1), pointer + 8 * length + 8];
      buffer.set(values);
      buffer[length] = this.vote;
      if (during) {
        library.startSum(pointer, length + 1, request);
        try {
          during();
        } finally {
          // MPI owns the buffer until then.
          library.wait(request, 1);
        }
      } else {
        library.sum(pointer, length + 1);
      }
      values.set(buffer.subarray(0, length));
      if (buffer[length] > 0) this.verdict = buffer[length] >= VOTES.aborted ? "aborted" : "timeLimit";
      return values;
    } finally {
      arena().free(pointer);
    }
  }

  /** Every rank's `value`, in their order. */
  fromEach(value: number): Float64Array {
    const values = new Float64Array(this.size);
    values[this.rank] = value;
    return this.sum(values);
  }

  /** Whether all ranks give the same number. */
  isAlike(value: number): boolean {
    return this.fromEach(value).every((other) => other === value);
  }

  any(condition: boolean): boolean {
    return this.sum(Float64Array.of(Number(condition)))[0] > 0;
  }

  /** Passes the messages. */
  transfer(incoming: readonly Message[], outgoing: readonly Message[]): void {
    withScope((scope) => {
      const requests = scope.allocate(8 * (incoming.length + outgoing.length), PURPOSE);
      this.library.wait(requests, this.post(incoming, outgoing, requests));
    });
  }

  /** Starts the messages, and returns their number. MPI owns their buffers until the wait for the `requests`. */
  post(incoming: readonly Message[], outgoing: readonly Message[], requests: number): number {
    const { library } = this;
    const count = incoming.length + outgoing.length;
    for (let i = 0; i < count; i++) {
      const isIncoming = i < incoming.length;
      const message = isIncoming ? incoming[i] : outgoing[i - incoming.length];
      (isIncoming ? library.receive : library.send)(
        message.pointer,
        message.count,
        message.rank,
        requests + i * library.requestBytes,
      );
    }
    return count;
  }

  /**
   * Gives `parcels[rank]` to each rank, and returns what each gave to this one. Knowing their `lengths` saves a round.
   * They pass through the arena in pieces, since it never shrinks, and since some MPIs fail on messages past 2 GiB.
   */
  exchange(
    parcels: readonly ArrayLike<number>[],
    lengths: ArrayLike<number> = this.lengthsDue(parcels),
  ): Float64Array[] {
    const outbox = parcels.map((parcel) => (parcel instanceof Float64Array ? parcel : new Float64Array(parcel)));
    const inbox = outbox.map((parcel, rank) => (rank === this.rank ? parcel : new Float64Array(lengths[rank])));
    const most = Math.ceil(STAGED_DOUBLES / this.size);
    for (let from = 0, isMore = true; isMore; from += most) {
      isMore = withScope((scope) => {
        const [incoming, outgoing] = [inbox, outbox].map((boxes) =>
          boxes.flatMap((box, rank) => {
            const [piece, count] = [box.subarray(from, from + most), Math.min(most, box.length - from)];
            return count > 0 && rank !== this.rank
              ? [{ rank, piece, count, pointer: scope.allocate(8 * count, PURPOSE) }]
              : [];
          }),
        );
        for (const { piece, pointer, count } of outgoing) arena().f64(pointer, count).set(piece);
        this.transfer(incoming, outgoing);
        for (const { piece, pointer, count } of incoming) piece.set(arena().f64(pointer, count));
        return [...incoming, ...outgoing].some(({ count }) => count === most);
      });
    }
    return inbox;
  }

  /** An empty list for each rank. */
  parcels(): number[][] {
    return Array.from({ length: this.size }, () => []);
  }

  together<Result>(work: () => Result): Result {
    return this.faults.together(work);
  }

  join(): Peers {
    const { faults } = this;
    faults.beginCall();
    [this.vote, this.verdict] = [0, undefined];
    return {
      ranks: this.size,
      agree: (wish) => {
        this.vote = wish ? VOTES[wish] : 0;
        return this.verdict;
      },
      fail: (error) => faults.meet(error),
      leave: () => faults.endCall(),
    };
  }

  private lengthsDue(parcels: readonly ArrayLike<number>[]): Float64Array {
    return withScope((scope) => {
      const [sent, due] = [scope.f64(this.size, PURPOSE), scope.f64(this.size, PURPOSE)];
      sent.set(parcels.map((parcel) => parcel.length));
      this.library.allToAll(sent.byteOffset, due.byteOffset);
      return due.slice();
    });
  }
}

let instance: World | undefined;

/** Starts MPI on first use, and ends it with the process. */
export function world(): World {
  if (!instance) {
    instance = new World(loadLibrary());
    const place = placeKey();
    shareCores(instance.fromEach(place).filter((other) => other === place).length);
  }
  return instance;
}

/** Equal for the ranks that may run on the same cores of the same node. */
function placeKey(): number {
  let place = process.getBuiltinModule("node:os").hostname();
  try {
    place += /Cpus_allowed:.*/.exec(process.getBuiltinModule("node:fs").readFileSync("/proc/self/status", "latin1"));
  } catch {
    // Where ranks cannot be bound to cores, all of a node share them.
  }
  return [...place].reduce((hash, letter) => (hash * 257 + letter.charCodeAt(0)) % (2 ** 44 - 17), 0);
}
