import { expect, test } from "vitest";
import { orderedSchur } from "../../src/dense/schur-order.js";
import { multiply } from "../../src/dense/small.js";
import { rulesOut } from "../../src/eigen/general/probe.js";
import { EXTREMES, nearest } from "../../src/eigen/general/ranking.js";
import { KrylovSchur } from "../../src/krylov/krylov-schur.js";
import { Run } from "../../src/runtime/run.js";
import { withScope } from "../../src/runtime/scope.js";
import { Space } from "../../src/space/space.js";
import { StoredOperator } from "../../src/sparse/stored-operator.js";
import { diagonal, entriesOf, norm, sequence } from "../support/matrices.js";
import { withSpectrum } from "./support.js";

/** Calls `visit` after each of `steps` Arnoldi steps from `start`, restarting from 12 vectors to about 6. */
function follow(A, start, steps, ranking, target, visit) {
  withScope((scope) => {
    const space = new Space(new Run(1, 0), A.rows);
    const first = space.block(1, scope);
    first.entries(0).set(start);
    const basis = new KrylovSchur(new StoredOperator(space, A.csr, { scope }), first.slice(0, 0), first, 12, scope);
    for (let step = 0; step < steps; step++) {
      basis.expand();
      const ritz = basis.ritzForm(ranking.distance, target);
      visit(basis, ritz);
      if (basis.size === 12) basis.shrink(ritz, ritz.im[5] > 0 ? 7 : 6);
    }
  });
}

const gapped = sequence(200, (i) => (i % 2 ? -1 : 1) * (1 + i / 100));
const start = sequence(200, (i) => Math.cos(i * i));

test("harmonic Ritz values stay out of a gap in the spectrum, where plain ones stray", () => {
  const [harmonic, plain] = [0, undefined].map((target) => {
    let least = Infinity;
    follow(diagonal(gapped), start, 40, nearest(0), target, (_, { re }) => {
      least = Math.min(least, Math.abs(re[0]));
    });
    return least;
  });
  expect([harmonic >= 1, plain < 0.5]).toEqual([true, true]);
});

test.each([undefined, 0.2])(
  "the probe's polynomial has the length that it claims, across restarts (target %s)",
  (target) => {
    follow(diagonal(gapped), start, 40, nearest(0.2), target, ({ dropped, logLength, startLength }, ritz) => {
      const [re, im] = [
        [...dropped.re, ...ritz.re],
        [...dropped.im, ...ritz.im],
      ];
      const image = gapped.map((value, i) =>
        re.reduce((entry, root, j) => entry * Math.hypot(value - root, im[j]), start[i]),
      );
      expect((Math.exp(logLength) * startLength * norm(ritz.direction.data)) / norm(image)).toBeCloseTo(1, 6);
    });
  },
);

test("the probe never rules out a value that the start vector holds faintly, but does once it is gone", () => {
  const verdicts = [1e-6, 0].map((weight) => {
    let isRuledOut = false;
    follow(diagonal([...gapped, 3.101]), [...start, weight], 150, EXTREMES.magnitude, undefined, (basis, ritz) => {
      isRuledOut ||= rulesOut(basis, ritz, EXTREMES.magnitude, -3.1);
    });
    return isRuledOut;
  });
  expect(verdicts).toEqual([false, true]);
});

test("an ordered Schur form is still a Schur form", () => {
  const { A, spectrum } = withSpectrum(
    sequence(20, (i) => [(7 * i) % 9, i % 3]),
    { coupling: 0.9 },
  );
  const n = A.rows;
  const dense = { rows: n, cols: n, data: new Float64Array(n * n) };
  for (const [i, j, value] of entriesOf(A)) dense.data[i + j * n] = value;
  const { T, Q, re } = orderedSchur(dense, (part) => part);
  expect([...re]).toEqual(
    spectrum
      .map(([part]) => part)
      .sort()
      .map((part) => expect.closeTo(part, 9)),
  );
  const [left, right] = [multiply(dense, Q), multiply(Q, T)];
  expect(norm(left.data.map((entry, t) => entry - right.data[t]))).toBeLessThan(1e-12);
  expect(T.data.filter((entry, t) => entry !== 0 && t % n > Math.floor(t / n) + 1)).toHaveLength(0);
});
