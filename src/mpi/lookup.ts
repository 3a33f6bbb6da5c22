import { InputError } from "../runtime/errors.js";
import { checkIndices } from "../sparse/validate.js";
import type { Layout } from "./layout.js";
import { world } from "./world.js";

/** A list of any rows of a distributed vector, for ordinary arrays. All ranks make and use theirs in step. */
export class Lookup {
  private readonly length: number;
  /** For each rank: where its rows stand in the list, and the local rows that it reads of this one. */
  private readonly places: number[][] = world().parcels();
  private readonly lent: Int32Array[];

  constructor(layout: Layout, rows: Int32Array | Float64Array) {
    this.length = rows.length;
    for (let place = 0; place < rows.length; place++) this.places[layout.ownerOf(rows[place])].push(place);
    this.lent = layout.tell(rows);
  }

  /** The listed entries of the vector of which this rank holds `own`. */
  fetch(own: ArrayLike<number>, listed: Float64Array = new Float64Array(this.length)): Float64Array {
    for (const [rank, parcel] of pass(own, this.lent, this.places).entries()) {
      for (let i = 0, places = this.places[rank]; i < parcel.length; i++) listed[places[i]] = parcel[i];
    }
    return listed;
  }

  /** The transpose: adds `listed` to the owners' entries. */
  giveBack(listed: ArrayLike<number>, own: Float64Array): Float64Array {
    for (const [rank, parcel] of pass(listed, this.places, this.lent).entries()) {
      for (let i = 0, rows = this.lent[rank]; i < parcel.length; i++) own[rows[i]] += parcel[i];
    }
    return own;
  }
}

/** The caller's `origin`, which must name every row once. */
export function lookUpOrigin(layout: Layout, origin: Int32Array): Lookup {
  world().together(() => checkIndices("origin", origin, layout.dimension));
  const lookup = new Lookup(layout, origin);
  const counts = lookup.giveBack(new Uint8Array(origin.length).fill(1), new Float64Array(layout.rows));
  if (world().any(counts.some((count) => count !== 1))) throw new InputError("origin must name every row once");
  return lookup;
}

function pass(values: ArrayLike<number>, from: ArrayLike<number>[], to: ArrayLike<number>[]): Float64Array[] {
  const parcels = from.map((places) => {
    const parcel = new Float64Array(places.length);
    for (let i = 0; i < parcel.length; i++) parcel[i] = values[places[i]];
    return parcel;
  });
  return world().exchange(
    parcels,
    to.map(({ length }) => length),
  );
}
