import { describe, expect, test } from "vitest";
import { decodeMatrix } from "../../src/io/index.js";
import { decodeRows, expectRefusal, rowsOf, table } from "./support.js";

const text = (lines) => `${lines.replaceAll(" / ", "\n")}\n`;

describe("edge lists", () => {
  test.each([
    ["30 7 / 7 1000 / 30 7", ["7", "30", "1000"], "0 0 1; 1 0 0; 0 0 0"],
    [
      "9007199254740993 9007199254740992 / 5 5 / 5 9007199254740993",
      ["5", "9007199254740992", "9007199254740993"],
      "1 0 1; 0 0 0; 0 1 0",
    ],
    ["900000000000 1 / 1 2 / 2 1", ["1", "2", "900000000000"], "0 1 0; 1 0 0; 1 0 0"],
    ["-1 2.5 / 2.5 10 / 10 -1", ["-1", "2.5", "10"], "0 1 0; 0 0 1; 1 0 0"],
    ["007 7 / 7 x / x 007", ["007", "7", "x"], "0 1 0; 0 0 1; 1 0 0"],
    ["zed amy 2.5 / amy bo -1 / zed amy 1", ["zed", "amy", "bo"], "0 3.5 0; 0 0 -1; 0 0 0"],
    ["10 20 0.5 / 20 40 2", ["10", "20", "40"], "0 0.5 0; 0 0 2; 0 0 0"],
    [
      'from,to / New York,"Rome, Italy" / "Rome, Italy","a ""b"""',
      ["New York", "Rome, Italy", 'a "b"'],
      "0 1 0; 0 0 1; 0 0 0",
    ],
    ["Source,Target,Type,Id,Weight / a,b,Directed,0,2 / b,a,Directed,1,3", ["a", "b"], "0 2; 3 0"],
    ["Friends of mine / source;target;weight / a;b;2,5 / b;a;3", ["a", "b"], "0 2.5; 3 0"],
    [",source,target / 0,5,6 / 1,6,5", ["5", "6"], "0 1; 1 0"],
    ["gene1\tgene2 / TP53\tMDM2", ["TP53", "MDM2"], "0 1; 0 0"],
    ["node1 node2 / node2 node3", ["node1", "node2", "node3"], "0 1 0; 0 0 1; 0 0 0"],
    ["source a / a target / source target", ["source", "a", "target"], "0 1 1; 0 0 1; 0 0 0"],
    ["# FromNodeId ToNodeId / 1 2 / 2 3", ["1", "2", "3"], "0 1 0; 0 0 1; 0 0 0"],
    ["0 1 {} / 1 2 {'weight': 2.5, 'colour': 'red'}", ["0", "1", "2"], "0 1 0; 0 0 2.5; 0 0 0"],
    ["a b,c / c,a\u00a0b", ["a b", "c"], "0 1; 1 0"],
    ["__proto__ constructor / constructor 1", ["__proto__", "constructor", "1"], "0 1 0; 0 0 1; 0 0 0"],
  ])("%s", async (lines, ids, adjacency) => {
    const file = await decodeMatrix(text(lines));
    expect([file.format, file.ids, rowsOf(file.matrix)]).toEqual(["edges", ids, table(adjacency)]);
  });

  test("--symmetric makes edges undirected, without doubling those listed both ways", async () => {
    expect(await decodeRows(text("a b / b a / b c"), { symmetric: true })).toEqual(table("0 1 0; 1 0 1; 0 1 0"));
  });

  test("--header and --no-header settle a first row of words", async () => {
    expect((await decodeMatrix(text("who,whom / a,b"), { header: true })).ids).toEqual(["a", "b"]);
    expect((await decodeMatrix(text("from,to / a,b"), { header: false })).ids).toEqual(["from", "to", "a", "b"]);
  });

  test("ids in a legacy code page", async () => {
    const bytes = Buffer.from("Zo\xeb \x8aime\n", "latin1");
    expect(await decodeMatrix(bytes)).toMatchObject({
      ids: ["Zoë", "Šime"],
      notes: [expect.stringContaining("--encoding")],
    });
    expect(await decodeMatrix(bytes, { encoding: "windows-1251" })).toMatchObject({ ids: ["Zoл", "Љime"], notes: [] });
  });

  test("a word that comes after many numbers is an id like any other", async () => {
    const chain = Array.from({ length: 20000 }, (_, k) => `${k} ${k + 1}\n`).join("");
    const { ids, matrix } = await decodeMatrix(`${chain}20000 end\n`);
    expect([ids.length, ids.at(-1), matrix.nnz]).toEqual([20002, "end", 20001]);
  });
});

describe("triplets and dense tables", () => {
  test.each([
    "0 0 2 / 0 1 -1.5 / 1 0 3 / 1 1 1000",
    "1 1 2 / 1 2 -1.5 / 2 1 3 / 2 2 1.0D+03",
    "1.0e+00 1.0e+00 2 / 1.0e+00 2.0e+00 -1.5 / 2.0e+00 1.0e+00 3 / 2.0e+00 2.0e+00 1e3",
    "Stiffness of 2 springs /  / i j value / 1 1 2 # first / 1\t2 -1.5 / 2 1\t3 / 2\t2\t1000",
    "Zeile;Spalte;Wert / 1;1;2 / 1;2;-1,5 / ;; / 2;1;3 / 2;2;1.000,0",
    "row,col,value,remark / 0,0,2,a / 0,1,-1.5,b / 1,0,3, / 1,1,1000,d",
    "value,col,row / 2,0,0 / -1.5,1,0 / 3,0,1 / 1000,1,1",
    "1 1 2 / 1 2 -1,5 / 2 1 3 / 2 2 1000",
    "2 -1.5 / 3 1000",
    "sep=; / 2;−1,5 / 3;1 000",
    '"2","-1.5", / "3","1,000.0",',
    "x\ty / 2\t-1,5 / 3\t1000",
    ",, / ,2,-1.5 / ,3,1000",
    ",0,1 / 0,2,-1.5 / 1,3,1000",
    '"a" "b" / "a" 2 -1.5 / "b" 3 1000',
  ])("%s", async (lines) => {
    expect(await decodeRows(text(lines))).toEqual(table("2 -1.5; 3 1000"));
  });

  test.each([
    ["0 1 0 1 / 1 0 1 0 / 0 1 0 1 / 1 0 1 0", "0 1 0 1; 1 0 1 0; 0 1 0 1; 1 0 1 0"],
    ["2 -1 0 / -1 2 -1 / 0 -1 2", "2 -1 0; -1 2 -1; 0 -1 2"],
    ["1.5 / 2 / 3", "1.5; 2; 3"],
    ["1 1 5 / 1 2 6 / 2 1 7 / 2 3 0", "5 6 0; 7 0 0"],
  ])("%s", async (lines, rows) => {
    expect(await decodeRows(text(lines))).toEqual(table(rows));
  });

  test("one-based triplets come with a note, and --base settles them", async () => {
    const lines = text("1 1 5 / 2 2 6");
    expect((await decodeMatrix(lines)).notes).toEqual([expect.stringMatching(/one-based.*--base 0/)]);
    expect(await decodeRows(lines, { base: 0 })).toEqual(table("0 0 0; 0 5 0; 0 0 6"));
    expect((await decodeMatrix(lines, { base: 1 })).notes).toEqual([]);
    await expectRefusal(decodeMatrix(text("1 1 5 / 0 0 6"), { base: 1 }), /Line 2: index 0 is out of range/);
  });

  test.each([
    [
      "2 1 0 / 1 2 1 / 0 1 2",
      /3×3 table may be a dense matrix.*--format dense/,
      { format: "dense" },
      "2 1 0; 1 2 1; 0 1 2",
    ],
    ["1 2 / 2 3", /2×2 table.*--format edges/, { format: "edges" }, "0 1 0; 0 0 1; 0 0 0"],
    ["1.5 2.5 / 3.5 4.5 / 5.5 6.5", /not square.*--format dense/, { format: "dense" }, "1.5 2.5; 3.5 4.5; 5.5 6.5"],
    ["2 2 5 / 3 3 6", /zero-based or one-based.*--base/, { base: 1 }, "0 0 0; 0 5 0; 0 0 6"],
    ["10 10 5 / 10 90 6", /ids or indices.*--format edges/, { format: "edges" }, "5 6; 0 0"],
    ["2 2 4 / 1 1 5 / 1 2 6 / 2 1 7 / 2 2 8", /may give the size.*--header/, { header: true }, "5 6; 7 8"],
    ["-1\t1,234 / 2\t3", /Line 1: "1,234".*--decimal/, { decimal: "comma" }, "-1 1.234; 2 3"],
    ["-1;1.234 / 2;3", /Line 1: "1.234".*--decimal/, { decimal: "comma" }, "-1 1234; 2 3"],
  ])("%s is ambiguous, and the flag named settles it", async (lines, message, options, rows) => {
    await expectRefusal(decodeMatrix(text(lines)), message);
    expect(await decodeRows(text(lines), options)).toEqual(table(rows));
  });

  test.each([
    ["1 1 2 / 1 2 oops / 2 1 3 / 2 2 4", /Line 2: "oops" is not a number/],
    ["1 1 oops / 1 2 2 / 2 1 3 / 2 2 4", /Line 1: "oops" is not a number/],
    ["1 1 2 / 1 two 1 / 2 1 3 / 2 2 4", /Line 2: "two" is not an index/],
    ["1 1 2 / 1 2 1 / 2 1 3 / 2 2", /Line 4: expected 3 cells/],
    ["1 1 2 / 1 2 nan / 2 1 3 / 2 2 4", /Line 2: "nan" is not a finite number/],
    ["2,-1,0 / -1,,-1 / 0,-1,2", /Line 2: cell 2 is empty/],
    ["2,-1,0 / -1,2,-1 / 0,-1,x", /Line 3: "x" is not a number/],
    ["2,-1,0 / -1,2,-1 / x,-1,2", /Line 3: "x" is not a number/],
    ["2,-1 / -1,x", /Line 2: "x" is not a number/],
    ["-1;0,5 / 0.5;2", /Line 2: "0.5" does not fit the table's decimal comma/],
    [",-1,0.5 / -1,2,-1 / 0,-1,2", /Line 1: cell 1 is empty/],
    ["#DIV/0!,-1,0 / -1,2,-1 / 0,-1,2", /Line 1: "#DIV\/0!" is not a number/],
    ["row,col,value / 0,0, / 1,1,", /Line 2: expected 3 cells/],
    ["source,target", /no data below its header/],
    ["a b / b c / c", /Line 3: expected 2 cells/],
    ["row,col,value / 1,1000000000000,2", /Line 2: index 1000000000000 is out of range/],
  ])("refuses %s", (lines, message) => expectRefusal(decodeMatrix(text(lines)), message));
});
