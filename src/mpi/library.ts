// The system's MPI, through koffi, on arena offsets. Open MPI's handles are addresses, and MPICH's are fixed integers.
import { arena } from "../runtime/arena.js";
import { InputError } from "../runtime/errors.js";
import { builtin, environmentVariable } from "../runtime/host.js";

type Koffi = typeof import("koffi");
type Loaded = ReturnType<Koffi["load"]>;

/** A `request` is the place in the arena for a handle. Lists of them lie `requestBytes` apart. */
export interface Library {
  readonly rank: number;
  readonly size: number;
  readonly requestBytes: number;
  /** These two add `count` doubles over all ranks, in place. */
  sum(pointer: number, count: number): void;
  startSum(pointer: number, count: number, request: number): void;
  /** Sends one double to each rank, and takes one from each. */
  allToAll(from: number, to: number): void;
  send(pointer: number, count: number, rank: number, request: number): void;
  receive(pointer: number, count: number, rank: number, request: number): void;
  /** A barrier on a communicator of its own, which cannot be mistaken for any other traffic. */
  startMeeting(request: number): void;
  wait(requests: number, count: number): void;
  isDone(request: number): boolean;
  abort(code: number): void;
  finalize(): void;
}

const OPEN_MPI = ["libmpi.so.40", "libmpi.40.dylib"];
const MPICH = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];
/** Only the thread that started MPI calls it. */
const THREAD_FUNNELED = 1;

export function loadLibrary(): Library {
  const koffi = loadKoffi();
  if (!process.getBuiltinModule("node:worker_threads").isMainThread)
    throw new InputError("ritz/mpi runs on a process's main thread only, as MPI starts and ends once a process");
  const library = bind(koffi, findLibrary(koffi));
  const launched = Number(
    environmentVariable("OMPI_COMM_WORLD_SIZE") ?? environmentVariable("PMI_SIZE") ?? library.size,
  );
  if (launched === library.size) return library;
  throw new InputError(
    `The launcher started ${launched} ranks, but the MPI library sees ${library.size}: they are of different MPIs. Set RITZ_MPI to the launcher's library`,
  );
}

function loadKoffi(): Koffi {
  if (!builtin) throw new InputError("ritz/mpi runs in Node only");
  try {
    return builtin("node:module").createRequire(import.meta.url)("koffi");
  } catch (cause) {
    throw new InputError("MPI needs the optional package koffi: run npm install koffi", { cause });
  }
}

function findLibrary(koffi: Koffi): Loaded {
  const setting = environmentVariable("RITZ_MPI");
  const isHydra = environmentVariable("PMI_RANK") !== undefined && !environmentVariable("OMPI_COMM_WORLD_SIZE");
  const candidates = setting ? [setting] : isHydra ? [...MPICH, ...OPEN_MPI] : [...OPEN_MPI, ...MPICH];
  // UCX, beneath many MPIs, patches the allocator as it loads. Node's other threads are running by then, and ranks crashed.
  process.env.UCX_MEM_EVENTS ??= "no";
  for (const candidate of candidates) {
    try {
      // Open MPI's plug-ins look for its symbols among the global ones.
      const loaded = koffi.load(candidate, { global: true });
      loaded.symbol("MPI_Init_thread");
      return loaded;
    } catch {
      // The next may load.
    }
  }
  throw new InputError(
    `No MPI library was found (tried ${candidates.join(", ")}). Install Open MPI or MPICH, on Debian the package openmpi-bin or mpich, or set RITZ_MPI to the library's path`,
  );
}

function handlesOf(koffi: Koffi, loaded: Loaded) {
  try {
    const [world, double, sum] = ["comm_world", "double", "op_sum"].map((name) =>
      Number(koffi.address(loaded.symbol(`ompi_mpi_${name}`))),
    );
    return { type: "uintptr_t", bytes: 8, world, double, sum, inPlace: 1, noStatus: 0 };
  } catch {
    return { type: "int", bytes: 4, world: 0x44000000, double: 0x4c00080b, sum: 0x58000003, inPlace: -1, noStatus: 1 };
  }
}

function bind(koffi: Koffi, loaded: Loaded): Library {
  const { type, bytes, world, double, sum, inPlace, noStatus } = handlesOf(koffi, loaded);
  const types: Record<string, string> = { p: "intptr_t", i: "int", h: type };
  /** A letter a parameter: pointer, integer or handle. MPI's default handler ends the job on any error. */
  const declare = (name: string, letters: string): ((...args: number[]) => number) =>
    loaded.func(
      `MPI_${name}`,
      "int",
      [...letters].map((letter) => types[letter]),
    );
  const base = Number(koffi.address(new Uint8Array(arena().memory.buffer, 0, 1)));
  const answer = arena().allocate(8, "MPI");
  const words = arena().i32(answer, 2);
  const ask = (name: string): number => {
    declare(name, "hp")(world, base + answer);
    return words[0];
  };

  declare("Init_thread", "ppip")(0, 0, THREAD_FUNNELED, base + answer);
  ask("Comm_dup");
  const aside = bytes === 4 ? words[0] : (words[0] >>> 0) + words[1] * 2 ** 32;
  const [allreduce, iallreduce] = [declare("Allreduce", "ppihhh"), declare("Iallreduce", "ppihhhp")];
  const [isend, irecv] = [declare("Isend", "pihiihp"), declare("Irecv", "pihiihp")];
  const [waitall, testall, alltoall] = [
    declare("Waitall", "ipp"),
    declare("Testall", "ippp"),
    declare("Alltoall", "pihpihh"),
  ];
  return {
    rank: ask("Comm_rank"),
    size: ask("Comm_size"),
    requestBytes: bytes,
    sum: (pointer, count) => allreduce(inPlace, base + pointer, count, double, sum, world),
    startSum: (pointer, count, request) =>
      iallreduce(inPlace, base + pointer, count, double, sum, world, base + request),
    allToAll: (from, to) => alltoall(base + from, 1, double, base + to, 1, double, world),
    send: (pointer, count, rank, request) => isend(base + pointer, count, double, rank, 0, world, base + request),
    receive: (pointer, count, rank, request) => irecv(base + pointer, count, double, rank, 0, world, base + request),
    startMeeting: (request) => declare("Ibarrier", "hp")(aside, base + request),
    wait: (requests, count) => waitall(count, base + requests, noStatus),
    isDone(request) {
      testall(1, base + request, base + answer, noStatus);
      return words[0] !== 0;
    },
    abort: (code) => declare("Abort", "hi")(world, code),
    finalize: () => declare("Finalize", "")(),
  };
}
