// Finds the matrix among the members of a tar or zip archive.
import { InputError } from "../runtime/errors.js";
import { ByteSource, type Chunks, copyOf } from "./bytes/byte-source.js";
import { chunksOf, streamOf } from "./bytes/compression.js";
import { located } from "./bytes/numbers.js";
import { listOf } from "./choose.js";
import type { Contents, Request } from "./contents.js";
import { quote } from "./text/encoding.js";

export interface Member {
  name: string;
  open(): Chunks;
}

const NOT_A_MATRIX =
  /(^|\/)(\.[^/]*|__MACOSX\/.*|(readme|licen[cs]e|meta\.)[^/]*|[^/]*\.(md|pdf|html?|png|jpe?g|dof|inp|info)|)$/i;
/** The SuiteSparse collection keeps NAME/NAME.mtx beside its right-hand sides and notes. */
const PRINCIPAL = /(?:^|\/)([^/]+)\/\1\.(mtx|rb|mat)$/;

/** Reads the member that `variable` names, or the principal one, or the only one that could be a matrix. */
export async function readArchive(
  members: AsyncIterable<Member> | Iterable<Member>,
  request: Request,
  read: (source: ByteSource, request: Request) => Promise<Contents>,
): Promise<Contents> {
  const readMember = (name: string, chunks: Chunks, variable?: string): Promise<Contents> =>
    read(new ByteSource(chunks), { ...request, name, variable }).catch((error) =>
      Promise.reject(located(quote(name), error)),
    );
  const { variable } = request;
  // A tar archive passes only once, so a member is held until it is known to be the only one.
  const [matrices, texts]: { names: string[]; first?: Uint8Array }[] = [{ names: [] }, { names: [] }];
  let contents: Contents | undefined;
  for await (const { name, open } of members) {
    if (contents) continue;
    if (variable === undefined ? PRINCIPAL.test(name) : `/${name}`.endsWith(`/${variable}`)) {
      contents = await readMember(name, open());
    } else if (!NOT_A_MATRIX.test(name)) {
      const group = /\.txt$/i.test(name) ? texts : matrices;
      group.first = group.names.push(name) === 1 ? await new ByteSource(open()).readRest() : undefined;
    }
  }
  if (contents) return contents;
  const { names, first } = matrices.names.length > 0 ? matrices : texts;
  if (first && (variable === undefined || /\.(mat|npz)$/i.test(names[0])))
    return readMember(names[0], [first], variable);
  if (names.length === 0) throw new InputError("the archive holds no matrix file");
  const listed = listOf([...matrices.names, ...texts.names].map(quote));
  if (variable !== undefined) throw new InputError(`the archive has no member ${quote(variable)}, only ${listed}`);
  throw new InputError(`the archive holds several files: ${listed}. Choose one with --variable`);
}

export async function* tarMembers(source: ByteSource): AsyncGenerator<Member> {
  const { createTarDecoder } = await import("modern-tar");
  async function* owned(): AsyncGenerator<Uint8Array> {
    for await (const chunk of source.stream()) yield copyOf(chunk);
  }
  async function* guarded<Item>(stream: ReadableStream<Item>): AsyncGenerator<Item> {
    try {
      yield* chunksOf(stream);
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(`the tar archive is damaged or cut short, at or before offset ${source.offset}`, {
        cause: error,
      });
    }
  }
  async function* whole(body: ReadableStream<Uint8Array>, size: number): AsyncGenerator<Uint8Array> {
    let left = size;
    for await (const chunk of guarded(body)) {
      left -= chunk.length;
      yield chunk;
    }
    if (left > 0) throw source.fault("the tar archive is cut short");
  }
  // The strict mode would refuse the leftovers that old tar programs pad an archive with.
  for await (const { header, body } of guarded(streamOf(owned()).pipeThrough(createTarDecoder({ strict: false })))) {
    if (header.type === "file") yield { name: header.name, open: () => whole(body, header.size) };
    // Cancelling a body that has wholly arrived would make the decoder lose the next one, so it is read out.
    if (!body.locked) await new ByteSource(guarded(body)).skip();
  }
}
