// Runs on every rank. The last one goes wrong in the way that the first argument names.
import { eigsh } from "../../src/index.js";
import { gallery, ranks } from "../../src/mpi/index.js";

const { rank, size } = ranks();
const { A } = gallery("laplace:20x20");
const isFaulty = rank === size - 1;

if (process.argv[2] === "callback") {
  const onProgress = () => {
    if (isFaulty) throw new Error("the callback failed");
  };
  await eigsh(A, { onProgress }).catch(() => {});
} else {
  await eigsh(A, { k: isFaulty ? -1 : 2 }).catch(() => {});
}
