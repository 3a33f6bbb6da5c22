import { test } from "vitest";
import { QrFactorization } from "../../src/ortho/qr/factorization.js";
import { QR_METHODS } from "../../src/ortho/qr/table.js";
import { ResidentTall } from "../../src/ortho/qr/tall.js";
import { finish } from "../../src/runtime/driver.js";
import { Run } from "../../src/runtime/run.js";
import { Space } from "../../src/space/space.js";
import { columnOf, expectOrthonormal, expectProduct, random } from "../dense/support.js";

/** Plays the processes in turn. Each replays the sums known so far and stops at the next, until none stops. */
function onProcesses(V, edges, method) {
  const [sums, Q] = [[], { ...V, data: new Float64Array(V.data.length) }];
  for (let R = null; ; ) {
    const shares = [];
    for (let process = 0; process + 1 < edges.length; process++) {
      const [run, firstRow, end] = [new Run(1, 0), edges[process], edges[process + 1]];
      let taken = 0;
      const sum = (values) => {
        if (taken === sums.length) throw shares.push(values.slice());
        values.set(sums[taken++]);
      };
      const space = new Space(run, end - firstRow, {
        dimension: V.rows,
        firstRow,
        process,
        processes: edges.length - 1,
        sum,
      });
      const block = space.block(V.cols);
      for (let j = 0; j < V.cols; j++) block.entries(j).set(columnOf(V, j).subarray(firstRow, end));
      try {
        const factorization = new QrFactorization(new ResidentTall(space, block), { method });
        finish(factorization.run());
        R = factorization.R;
        for (let j = 0; j < V.cols; j++) columnOf(Q, j).set(block.entries(j), firstRow);
      } catch (thrown) {
        if (thrown instanceof Error) throw thrown;
      } finally {
        run.scope.release();
      }
    }
    if (shares.length === 0) return { Q, R };
    sums.push(shares.reduce((total, share) => total.map((value, i) => value + share[i])));
  }
}

test.each(Object.keys(QR_METHODS))("%s needs only global sums, even where a process has few rows or none", (method) => {
  const V = random(700, 5);
  const { Q, R } = onProcesses(V, [0, 300, 302, 302, 700], method);
  expectProduct(V, Q, R);
  expectOrthonormal(Q);
});
