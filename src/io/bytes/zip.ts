// PKWARE, .ZIP File Format Specification. fflate's reader tests no checksum, so a damaged array would pass as good.
import { InputError } from "../../runtime/errors.js";
import { type Chunks, viewOf } from "./byte-source.js";
import { inflate } from "./compression.js";

export interface ZipMember {
  name: string;
  open(): AsyncGenerator<Uint8Array>;
}

const SIGNATURE = { local: 0x04034b50, entry: 0x02014b50, end: 0x06054b50, end64: 0x06064b50, locator64: 0x07064b50 };
const [END_BYTES, LOCATOR_BYTES, ENTRY_BYTES, LOCAL_BYTES] = [22, 20, 46, 30];
const [STORED, DEFLATED] = [0, 8];
/** A 32-bit field with this value has its real one in the 64-bit extension. */
const SEE_EXTENSION = 0xffffffff;

/** The files of an archive, from its central directory. */
export function listZip(bytes: Uint8Array): ZipMember[] {
  const view = viewOf(bytes);
  const field = (offset: number, size: 2 | 4 | 8): number => {
    if (!(offset >= 0 && offset + size <= bytes.length)) throw damaged(offset);
    if (size === 8) return Number(view.getBigUint64(offset, true));
    return size === 2 ? view.getUint16(offset, true) : view.getUint32(offset, true);
  };
  const record = (offset: number, signature: number): number => {
    if (field(offset, 4) !== signature) throw damaged(offset);
    return offset;
  };

  let end = bytes.length - END_BYTES;
  while (end >= 0 && field(end, 4) !== SIGNATURE.end) end--;
  if (end < 0) throw new InputError(`offset ${bytes.length}: the zip archive is cut short: it has no directory`);
  let [count, entry] = [field(end + 10, 2), field(end + 16, 4)];
  if (end >= LOCATOR_BYTES && field(end - LOCATOR_BYTES, 4) === SIGNATURE.locator64) {
    const end64 = record(field(end - LOCATOR_BYTES + 8, 8), SIGNATURE.end64);
    [count, entry] = [field(end64 + 32, 8), field(end64 + 48, 8)];
  }

  const members: ZipMember[] = [];
  while (members.length < count) {
    record(entry, SIGNATURE.entry);
    const [encrypted, method, checksum] = [field(entry + 8, 2) & 1, field(entry + 10, 2), field(entry + 16, 4)];
    const extraStart = entry + ENTRY_BYTES + field(entry + 28, 2);
    const extraEnd = extraStart + field(entry + 30, 2);
    let extension = extraStart;
    while (extension < extraEnd && field(extension, 2) !== 1) extension += 4 + field(extension + 2, 2);
    let widened = 0;
    const [, packedSize, local] = [24, 20, 42]
      .map((offset) => field(entry + offset, 4))
      .map((value) => (value === SEE_EXTENSION ? field(extension + 4 + 8 * widened++, 8) : value));
    members.push({
      name: new TextDecoder().decode(bytes.subarray(entry + ENTRY_BYTES, extraStart)),
      open() {
        if (encrypted || (method !== STORED && method !== DEFLATED)) {
          throw new InputError(`offset ${local}: it is encrypted, or packed by another method than deflate`);
        }
        const start = record(local, SIGNATURE.local) + LOCAL_BYTES + field(local + 26, 2) + field(local + 28, 2);
        const packed = [bytes.subarray(start, start + packedSize)];
        return checked(method === STORED ? packed : inflate(packed, "deflate-raw"), checksum, start);
      },
    });
    entry = extraEnd + field(entry + 32, 2);
  }
  return members;
}

function damaged(offset: number): InputError {
  return new InputError(`offset ${offset}: the zip archive is damaged`);
}

async function* checked(chunks: Chunks, checksum: number, offset: number): AsyncGenerator<Uint8Array> {
  let crc = -1;
  for await (const chunk of chunks) {
    crc = updateCrc(crc, chunk);
    yield chunk;
  }
  if (~crc >>> 0 !== checksum) throw damaged(offset);
}

const CRC_TABLE = new Int32Array(256).map((_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

function updateCrc(start: number, bytes: Uint8Array): number {
  let crc = start;
  for (let p = 0; p < bytes.length; p++) crc = CRC_TABLE[(crc ^ bytes[p]) & 255] ^ (crc >>> 8);
  return crc;
}
