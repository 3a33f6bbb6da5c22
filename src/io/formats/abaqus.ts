// What Abaqus writes for *MATRIX OUTPUT: "node, dof, node, dof, value", or with FORMAT=COORDINATE "row column value".
import { MAX_DIMENSION } from "../../sparse/validate.js";
import { assemble, inBothTriangles } from "../assemble.js";
import type { Contents, Request } from "../contents.js";
import { numberDistinct } from "../ids.js";
import { BLANKS, Fields } from "../text/fields.js";
import type { Lines } from "../text/lines.js";
import { isContent, type Sample } from "../text/sample.js";
import { Doubles, Triplets } from "../triplets.js";

const DOFS_PER_NODE = 1000;
const LARGEST_NODE = 2 ** 31;
const VALUE = String.raw`[+-]?\d*\.\d+[ed][+-]?\d+\s*$`;
const LABELLED = new RegExp(String.raw`^\s*(-?\d+)[,\s]+(\d\d?)[,\s]+(-?\d+)[,\s]+(\d\d?)[,\s]+${VALUE}`, "i");
const COORDINATE = new RegExp(String.raw`^\s*(\d+)[,\s]+\1[,\s]+${VALUE}`, "i");

function dataLines({ lines }: Sample): string[] {
  return lines.filter((line) => isContent(line) && !/^\s*\*/.test(line));
}

/** The first entry is a diagonal one. Only the name .mtx, or a keyword, tells the coordinate form from plain triplets. */
export function looksLikeAbaqus(sample: Sample, extension: string): boolean {
  if (sample.lines.some((line) => /^\s*\*(MATRIX\b|USER ELEMENT)/i.test(line))) return true;
  const [first = ""] = dataLines(sample);
  if (extension === "mtx")
    return COORDINATE.test(first) || /^\s*-?\d+\s*(,\s*-?\d+\s*){3},[^,]+$/.test(first) || LABELLED.test(first);
  const [, node, dof, otherNode, otherDof] = LABELLED.exec(first) ?? [];
  return node !== undefined && node === otherNode && dof === otherDof && Number(dof) > 0;
}

export async function readAbaqus(lines: Lines, request: Request, sample: Sample): Promise<Contents> {
  const [first = ""] = dataLines(sample);
  const fields = new Fields(lines, first.includes(",") ? "," : BLANKS);
  const labelled = first.trim().split(/[,\s]+/).length !== 3;
  const [ends, values] = [new Doubles(), new Doubles()];
  let mayMirror = request.symmetric !== false;
  await fields.each(() => {
    if (fields.digits(0) < 0 && fields.text(0).startsWith("*")) {
      const keyword = fields.texts().join(" ");
      if (/^\*USER ELEMENT/i.test(keyword)) {
        throw fields.fault(
          "these are element matrices: write the assembled one with *MATRIX GENERATE and *MATRIX OUTPUT",
        );
      }
      if (/^\*MATRIX/i.test(keyword) && values.count > 0)
        throw fields.fault("a second matrix starts here: a file holds one");
      if (/^\*MATRIX.*UNSYMMETRIC/i.test(keyword)) mayMirror = false;
      return;
    }
    fields.expect(labelled ? 5 : 3, labelled ? "node, dof, node, dof, value" : "a row, a column and a value");
    for (const side of [0, 1]) {
      if (!labelled) ends.push(fields.integer(side, "index", 1, MAX_DIMENSION) - 1);
      else {
        // Internal nodes have negative numbers.
        const node = fields.integer(2 * side, "node", -LARGEST_NODE, LARGEST_NODE);
        ends.push(node * DOFS_PER_NODE + fields.integer(2 * side + 1, "degree of freedom", 0, DOFS_PER_NODE - 1));
      }
    }
    values.push(fields.number(fields.count - 1));
  });
  if (values.count === 0) throw lines.fault("the file holds no entries");

  const ids = labelled ? Array.from(numberDistinct(ends.view()), labelOf) : undefined;
  const entries = Triplets.fromPairs(ends.view(), values.view());
  const order = Math.max(...entries.extent());
  const symmetry = mayMirror && !inBothTriangles(entries) ? "symmetric" : "general";
  return { format: "abaqus", matrix: assemble(order, order, entries, symmetry), ...(ids && { ids }) };
}

function labelOf(key: number): string {
  const node = Math.floor(key / DOFS_PER_NODE);
  return `${node}.${key - node * DOFS_PER_NODE}`;
}
