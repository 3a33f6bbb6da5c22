import { InputError } from "../runtime/errors.js";
import { readArchive, tarMembers } from "./archives.js";
import { ByteSource, hasMark } from "./bytes/byte-source.js";
import { inflate } from "./bytes/compression.js";
import { listZip } from "./bytes/zip.js";
import { refuseVariable } from "./choose.js";
import type { Contents, Request } from "./contents.js";
import { isMat, readMat, SAVE_AGAIN } from "./formats/mat.js";
import { NPY_MARK, readNpy } from "./formats/npy.js";
import { readNpz } from "./formats/npz.js";
import { petscObjectAt, readPetsc } from "./formats/petsc.js";
import { openText } from "./open-text.js";

const DEEPEST_PACKING = 4;
const AS_CSV = "save the sheet as CSV";

/** Files that users may bring but ritz does not read, by their first bytes, with what to do. */
const REFUSED: [mark: string, advice: string][] = [
  ["BZh91AY&SY", "a bzip2 file: unpack it, or pipe it in from bzcat"],
  ["\xfd7zXZ\0", "an xz file: unpack it, or pipe it in from xzcat"],
  ["\x28\xb5\x2f\xfd", "a Zstandard file: unpack it, or pipe it in from zstdcat"],
  ["\x89HDF", `an HDF5 file, which ritz does not read. ${SAVE_AGAIN}`],
  ["\xd0\xcf\x11\xe0", `an Excel workbook: ${AS_CSV}`],
];

export async function unzipped(source: ByteSource): Promise<ByteSource> {
  return hasMark(await source.peek(2), "\x1f\x8b") ? new ByteSource(inflate(source.stream(), "gzip")) : source;
}

/** Unpacks `source` and hands it to the reader of its format. */
export async function openContents(source: ByteSource, request: Request, depth = 0): Promise<Contents> {
  if (depth > DEEPEST_PACKING) throw new InputError(`it is packed more than ${DEEPEST_PACKING} times over`);
  const inner = await unzipped(source);
  if (inner !== source) return openContents(inner, request, depth + 1).finally(() => inner.close().catch(() => {}));
  const contents = await openPlain(source, request, (member, asked) => openContents(member, asked, depth + 1));
  // A checksum comes at the end of what it covers.
  if (depth > 0) await source.skip();
  return contents;
}

async function openPlain(
  source: ByteSource,
  request: Request,
  openMember: (source: ByteSource, request: Request) => Promise<Contents>,
): Promise<Contents> {
  const head = await source.peek(512);
  const { format } = request;
  if (hasMark(head, "ustar", 257) && head[99] === 0) return readArchive(tarMembers(source), request, openMember);
  if (hasMark(head, "PK\x03\x04") || hasMark(head, "PK\x05\x06") || format === "npz") {
    const members = listZip(await source.readRest());
    if (members.some(({ name }) => name === "[Content_Types].xml" || name === "content.xml")) {
      throw new InputError(`this is a spreadsheet or another office document: ${AS_CSV}`);
    }
    const isNpz = members.every(({ name }) => name.endsWith(".npy")) || format === "npz";
    return isNpz ? readNpz(members, request) : readArchive(members, request, openMember);
  }
  if (format ? format === "mat" : isMat(head)) return readMat(source, request);
  if (format ? format === "petsc" : petscObjectAt(head)) return readPetsc(source, request);
  for (const [mark, advice] of REFUSED) if (hasMark(head, mark)) throw new InputError(`this is ${advice}`);
  refuseVariable(request);
  if (format ? format === "npy" : hasMark(head, NPY_MARK)) return readNpy(source);
  const extension = /\.([a-z\d]+)$/.exec((request.name ?? "").toLowerCase().replace(/(\.gz)+$/, ""))?.[1] ?? "";
  return openText(source, request, extension);
}
