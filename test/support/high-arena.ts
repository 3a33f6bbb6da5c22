// With RITZ_TEST_HIGH set, this runs before each test file, so that every pointer lies past 2 GiB.
import { arena } from "../../src/runtime/arena.js";

if (arena().used === 0) arena().allocate(2 ** 31 - 2 ** 20, "A filling");
