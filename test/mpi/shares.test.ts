import { expect, test } from "vitest";
import { fromGalleryName } from "../../src/gallery/names.js";

const rowsOf = ({ csr: { rows, indptr, indices, values } }) =>
  Array.from({ length: rows }, (_, row) =>
    [indices, values].map((array) => array.subarray(indptr[row], indptr[row + 1]).join()).join(";"),
  );

test.for([
  "laplace:3x4x5",
  "convection:7x5",
  "block:2x1x9",
  "block:2x2x8,sliding",
  "cavity:2x3x9",
  "cavity:2x2x7,penalty",
  "oscillator:7",
  "powers:9,power=2",
  "even:5",
  "clustered:110",
])("the shares of %s are its rows, and no more", (name) => {
  const whole = fromGalleryName(name);
  for (const parts of [2, 7]) {
    const shares = Array.from({ length: parts }, (_, part) => fromGalleryName(name, { share: { part, parts } }));
    for (const matrix of whole.M ? ["A", "M"] : ["A"]) {
      expect(shares.flatMap((share) => rowsOf(share[matrix]))).toEqual(rowsOf(whole[matrix]));
      expect(new Set(shares.map((share) => share[matrix].cols))).toEqual(new Set([whole.A.cols]));
    }
  }
});

test.for(["laplace:1000x1000x1000", "block:40x40x1000", "cavity:40x40x1000", "oscillator:10000", "powers:2000000000"])(
  "a share of %s is built although no process could hold the whole",
  (name) => {
    expect(() => fromGalleryName(name)).toThrow(/more than the 4 GiB/);
    const { A } = fromGalleryName(name, { share: { part: 500_000, parts: 1_000_000 } });
    expect(Math.abs(A.rows - A.cols / 1e6)).toBeLessThanOrEqual(1);
  },
);
