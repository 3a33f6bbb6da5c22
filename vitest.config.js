import { defineConfig } from "vitest/config";

// Sharing a process keeps the compiled kernels warm from one file to the next.
const shared = {
  setupFiles: [...(process.env.RITZ_TEST_HIGH ? ["test/support/high-arena.ts"] : []), "test/support/threads.ts"],
  testTimeout: 120_000,
  hookTimeout: 120_000,
  isolate: false,
  maxWorkers: 2,
};

export default defineConfig({
  test: {
    projects: [
      { test: { ...shared, name: "local", include: ["test/**/*.test.ts"], exclude: ["test/mpi/**"] } },
      // Ranks spin while they wait for each other, so they run last, with the cores to themselves.
      { test: { ...shared, name: "mpi", include: ["test/mpi/*.test.ts"], sequence: { groupOrder: 1 } } },
    ],
  },
});
