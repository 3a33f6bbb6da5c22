import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Sharing a process keeps the compiled kernels warm from one file to the next.
    isolate: false,
    maxWorkers: 2,
  },
});
