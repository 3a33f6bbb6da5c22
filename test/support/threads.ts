import { startThreads } from "../../src/runtime/pool.js";

// Small problems would otherwise stay on one thread at first, and comparing thread counts would show nothing.
startThreads(1);
