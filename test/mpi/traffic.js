// Wraps the MPI library to count what passes through it, and to delay it. The benchmark uses it too.
import { world } from "../../src/mpi/world.js";

/**
 * Returns the counts, and a `delay` in milliseconds that may be set. A delayed message or sum is not complete until that
 * long after it was started, so work in between hides it, as on a network. An all-to-all counts as a sum.
 */
export function watchTraffic() {
  const { library } = world();
  const real = { ...library };
  const traffic = { sums: 0, hiddenSums: 0, messages: 0, exchanges: 0, delay: 0 };
  const started = new Map();
  const hold = (since) => {
    while (performance.now() < since + traffic.delay);
  };
  Object.assign(library, {
    sum(...args) {
      traffic.sums++;
      real.sum(...args);
      hold(performance.now());
    },
    startSum(pointer, count, request) {
      traffic.hiddenSums++;
      started.set(request, { at: performance.now() });
      real.startSum(pointer, count, request);
    },
    allToAll(...args) {
      traffic.sums++;
      real.allToAll(...args);
      hold(performance.now());
    },
    send(...args) {
      traffic.messages++;
      real.send(...args);
    },
    receive(pointer, count, rank, request) {
      started.set(request, { at: performance.now(), isExchange: true });
      real.receive(pointer, count, rank, request);
    },
    wait(requests, count) {
      real.wait(requests, count);
      const { at = -Infinity, isExchange } = started.get(requests) ?? {};
      if (isExchange) traffic.exchanges++;
      hold(at);
      for (let i = 0; i < count; i++) started.delete(requests + i * library.requestBytes);
    },
  });
  return traffic;
}
