// Runs on every rank for mpi.js. Rank 0 prints a line of JSON.
import { convectionDiffusion } from "../src/gallery/convection.js";
import { eigsh, solve } from "../src/index.js";
import { gallery } from "../src/mpi/index.js";
import { world } from "../src/mpi/world.js";
import { arena } from "../src/runtime/arena.js";
import { watchTraffic } from "../test/mpi/traffic.js";

const DELAYS = [0, 0.1, 1];
const ROUNDS = [8, 2, 1];
const SIDES = [48, 50];

async function timed(call) {
  world().fromEach(0);
  const start = performance.now();
  const result = await call();
  return { result, seconds: (performance.now() - start) / 1000 };
}

async function box() {
  const { A } = gallery("laplace:58x60x62");
  const [memory, allocate] = [arena(), arena().allocate];
  let peak = 0;
  memory.allocate = (...request) => {
    const pointer = allocate.apply(memory, request);
    peak = Math.max(peak, memory.used);
    return pointer;
  };
  const { result, seconds } = await timed(() => eigsh(A, { k: 20, threads: 1 }));
  const { values, verified, stats } = result;
  return { seconds, arena: Math.max(...world().fromEach(peak)), values: [...values], verified, stats };
}

async function latency() {
  const { A } = gallery(`laplace:${SIDES.join("x")}`);
  const exact = convectionDiffusion(SIDES, { peclet: 0 }).exact(10);
  const b = new Float64Array(A.localRows).fill(1);
  const linear = (method, options) => () => solve(A, b, { method, preconditioner: "none", threads: 1, ...options });
  const lanczos = (s, verify) => async () => {
    const result = await eigsh(A, { k: 10, method: "lanczos", transform: "none", s, verify, threads: 1 });
    if (!exact.every((value, j) => Math.abs(result.values[j] / value - 1) < 1e-8)) throw new Error("Wrong eigenvalues");
    return result;
  };
  const calls = [
    ...["cg", "cg-single-reduction", "cg-pipelined"].map((method) => ["cg", method, linear(method)]),
    ["gmres", "gmres", linear("gmres")],
    ["gmres", "s-step-gmres, s = 10", linear("s-step-gmres", { s: 10 })],
    ["ilu", "gmres, ca-ilu0", linear("gmres", { preconditioner: "ca-ilu0" })],
    ["ilu", "s-step-gmres, s = 5, ca-ilu0", linear("s-step-gmres", { s: 5, preconditioner: "ca-ilu0" })],
    ...[1, 15].map((s) => ["lanczos", `lanczos, s = ${s}`, lanczos(s, true)]),
    // The published method has no check.
    ...[1, 15].map((s) => ["unchecked", `lanczos, s = ${s}, verify: false`, lanczos(s, false)]),
  ];
  const traffic = watchTraffic();
  const methods = [];
  for (const [family, name, call] of calls) {
    Object.assign(traffic, { sums: 0, hiddenSums: 0, exchanges: 0 });
    const { products } = (await call()).stats;
    methods.push({ ...traffic, family, name, products, seconds: DELAYS.map(() => Infinity) });
  }
  // The least of several rounds leaves out the compiler's work, which would blur the fit. Waiting drowns it at 1 ms.
  for (const [i, delay] of DELAYS.entries()) {
    traffic.delay = delay;
    for (let round = 0; round < ROUNDS[i]; round++) {
      for (const [m, { seconds }] of methods.entries())
        seconds[i] = Math.min(seconds[i], (await timed(calls[m][2])).seconds);
    }
  }
  return { delays: DELAYS, methods, rows: A.localRows };
}

const report = await { box, latency }[process.argv[2]]();
if (world().rank === 0) console.log(JSON.stringify(report));
