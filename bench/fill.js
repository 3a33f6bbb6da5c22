// The entries of ritz's factor beside CHOLMOD's, each with its default choice of ordering.
import { pathToFileURL } from "node:url";
import { bundle } from "./limits.js";
import { printTable } from "./measure.js";
import { WORKLOADS } from "./workloads/index.js";
import { readPublic } from "./workloads/matrices.js";

const MOST_FILL = 1.2;
const FROM_WORKLOADS = ["cube", "box", "plate", "interior", "internet", "mesh"];
const PUBLIC = [
  "spd/G2_circuit.mat",
  "spd/crystm03.mat",
  "spd/Dubcova1.mat",
  "spd/bcsstk17.mat",
  "spd/bcsstk18.mtx.gz",
  "spd/s3rmt3m3.mtx.gz",
  "indefinite/Na5.mat",
  "pencil/NM1A.mtx.gz",
  "graph/4elt.graph.gz",
  "graph/cond-mat-2005.graph.gz",
  "graph/luxembourg.osm.graph.gz",
];

export async function run({ peers }) {
  const { predictFactor } = await import(pathToFileURL(await bundle("predicted-factor.js")));
  const cholmodEntries = peers ? await loadCholmod() : undefined;
  const hasMatrices = Boolean(process.env.RITZ_MATRICES);
  if (!hasMatrices) console.log("fill: the public matrices are skipped, as RITZ_MATRICES is not set");
  const cases = [
    ...FROM_WORKLOADS.filter((name) => hasMatrices || !WORKLOADS[name].needsMatrices).map((name) => [
      name,
      async () => (await WORKLOADS[name].build()).A,
    ]),
    ...(hasMatrices ? PUBLIC : []).map((file) => [/\/([^.]+)/.exec(file)[1], () => readPublic(file)]),
  ];
  const rows = [];
  for (const [name, build] of cases) {
    const A = await build();
    const pattern = { rows: A.rows, ...A.toCSR() };
    const { ordering, factorEntries } = await predictFactor(pattern);
    const theirs = cholmodEntries?.(pattern);
    if (factorEntries > MOST_FILL * theirs) process.exitCode = 1;
    const against = theirs ? [theirs, (factorEntries / theirs).toFixed(2)] : ["", ""];
    rows.push([name, A.rows, ordering, factorEntries, ...against]);
  }
  printTable("Fill", ["matrix", "rows", "ordering", "entries of L", "CHOLMOD's", `ratio, at most ${MOST_FILL}`], rows);
}

/** A function from a pattern to the sum of CHOLMOD's column counts, or undefined where SuiteSparse is not installed. */
async function loadCholmod() {
  const { default: koffi } = await import("koffi");
  for (const version of [5, 4, 3]) {
    try {
      return bindCholmod(koffi, koffi.load(`libcholmod.so.${version}`));
    } catch {
      // Debian's releases differ in the version.
    }
  }
  console.log("fill: CHOLMOD is skipped, as it is not installed");
  return undefined;
}

function bindCholmod(koffi, library) {
  const fields = (type, names) => Object.fromEntries(names.split(" ").map((name) => [name, type]));
  const sparse = koffi.struct({
    ...fields("size_t", "nrow ncol nzmax"),
    ...fields("void *", "p i nz x z"),
    ...fields("int", "stype itype xtype dtype sorted packed"),
  });
  const factorStart = koffi.struct({ ...fields("size_t", "n minor"), ...fields("void *", "Perm ColCount") });
  const analyze = library.func("cholmod_analyze", "void *", [koffi.pointer(sparse), "void *"]);
  // Far more than a cholmod_common takes.
  const common = Buffer.alloc(1 << 16);
  library.func("int cholmod_start(void *)")(common);
  return ({ rows, indptr, indices }) => {
    const shape = { nrow: rows, ncol: rows, nzmax: indices.length, stype: 1, sorted: 1, packed: 1 };
    const { ColCount } = koffi.decode(analyze({ ...shape, p: indptr, i: indices }, common), factorStart);
    return koffi.decode(ColCount, "int", rows).reduce((sum, count) => sum + count, 0);
  };
}
