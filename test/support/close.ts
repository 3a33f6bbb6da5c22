import { expect } from "vitest";

/** Holds each value to its expected one, within `relative` of that one's size plus `absolute`. */
export function expectClose(values, expected, relative = 1e-9, absolute = 0) {
  expect(values.length).toBe(expected.length);
  const wrong = Array.from(expected).flatMap((value, i) =>
    Math.abs(values[i] - value) <= relative * Math.abs(value) + absolute ? [] : [{ i, value, got: values[i] }],
  );
  expect(wrong).toEqual([]);
}
