import { beforeAll, expect, test } from "vitest";
import { builtFacts, listedFacts } from "../scripts/public-api/listing.js";

const listed = listedFacts();
let built = new Set();
beforeAll(async () => {
  built = await builtFacts();
});
const without = (facts, others) => [...facts].filter((fact) => !others.has(fact));

test("all that public-api.txt promises is in the built package", () => {
  expect(listed.has("ritz: eigsh")).toBe(true);
  expect(without(listed, built), "These are gone, which breaks users' programs. Put them back").toEqual([]);
});

test("all that the built package offers is in public-api.txt", () => {
  const advice = 'These are new. To promise them for good, run "npm run public-api"; otherwise mark them @internal';
  expect(without(built, listed), advice).toEqual([]);
});
