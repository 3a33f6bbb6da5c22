import { InputError } from "../runtime/errors.js";
import type { ByteSource } from "./bytes/byte-source.js";
import type { Contents, Request } from "./contents.js";
import { looksLikeAbaqus, readAbaqus } from "./formats/abaqus.js";
import { looksLikeCalculix, readCalculix } from "./formats/calculix.js";
import { readHarwellBoeing, TYPE_LINE } from "./formats/harwell-boeing.js";
import { SAVE_AGAIN } from "./formats/mat.js";
import { BANNER, readMatrixMarket } from "./formats/matrix-market.js";
import { metisEvidence, readMetis } from "./formats/metis.js";
import type { ReadFormat } from "./options.js";
import { readTable } from "./table/table.js";
import { asciiCompatible } from "./text/encoding.js";
import { Lines } from "./text/lines.js";
import { isContent, type Sample, takeSample } from "./text/sample.js";

type TextReader = (lines: Lines, request: Request, sample: Sample, extension: string) => Promise<Contents>;

/** Any other format of text is a table. */
const READERS: Partial<Record<ReadFormat, TextReader>> = {
  mtx: readMatrixMarket,
  hb: readHarwellBoeing,
  metis: readMetis,
  calculix: readCalculix,
  abaqus: readAbaqus,
};

export async function openText(bytes: ByteSource, request: Request, extension: string): Promise<Contents> {
  const source = await asciiCompatible(bytes, request.encoding);
  const zero = (await source.peek(4096)).indexOf(0);
  if (zero >= 0) {
    const advice = extension === "mat" ? `. If it is a MAT-file of version 4: ${SAVE_AGAIN}` : "";
    throw new InputError(`offset ${zero}: this is neither text nor a binary format that ritz knows${advice}`);
  }
  const sample = await takeSample(source);
  if (sample.complete && sample.lines.every((line) => line.trim() === "")) throw new InputError("the file is empty");
  const format = request.format ?? recognise(sample, extension, request);
  return ((format && READERS[format]) || readTable)(new Lines(source), request, sample, extension);
}

/** By the content where it can tell, else by the name. */
function recognise(sample: Sample, extension: string, { vectors }: Request): ReadFormat | undefined {
  const { lines } = sample;
  const opening = lines.slice(0, 100).filter((line) => line.trim() !== "");
  if (opening.some((line) => BANNER.test(line))) return "mtx";
  if (opening.some((line, k) => TYPE_LINE.test(line) && /^\s*\(/.test(opening[k + 1] ?? ""))) return "hb";
  if (/^# Created by Octave/.test(lines[0])) throw new InputError(`this is Octave's own text format. ${SAVE_AGAIN}`);
  if (/^\s*(<[!?a-z][^>]*>|[[{]\s*([[{"]|$))/i.test(opening[0] ?? ""))
    throw new InputError("this looks like HTML, XML or JSON, not a matrix file");
  if (extension === "dof")
    throw new InputError("a .dof file maps rows to nodes and holds no matrix: open the .sti or .mas file beside it");
  if (vectors) return undefined;

  if (looksLikeAbaqus(sample, extension)) return "abaqus";
  if (looksLikeCalculix(sample) || extension === "sti" || extension === "mas") return "calculix";
  if (extension === "mtx" || extension === "mm") return "mtx";
  if (/^(hb|rb|[rcip][suhzr][ae])$/.test(extension)) return "hb";
  const evidence = metisEvidence(sample);
  if (evidence === "certain") return "metis";
  if (!["graph", "metis", "chaco"].includes(extension)) return undefined;
  // Edge lists are also called .graph. A METIS header gives a bound on every vertex below it.
  const [header = [], ...rest] = lines.filter(isContent).map((line) => line.trim().split(/\s+/).map(Number));
  const isPairs = [header, ...rest].every((row) => row.length === header.length) && header.length <= 3;
  return !evidence && isPairs && !rest.every((row) => row[0] >= 1 && row[0] <= header[0]) ? undefined : "metis";
}
