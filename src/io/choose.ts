import { InputError } from "../runtime/errors.js";
import type { Csr } from "../sparse/csr.js";
import type { Dense, Request } from "./contents.js";
import { quote } from "./text/encoding.js";

/** One of the arrays in a file that can hold several. */
export interface Variable {
  name: string;
  rows: number;
  cols: number;
  load(): Csr | Dense;
}

const MOST_NAMES_SHOWN = 12;

/** The variable that was asked for, or else the only one that can be meant. */
export function chooseVariable(variables: Variable[], { variable, vectors }: Request): Variable {
  if (variables.length === 0) throw new InputError("the file holds no numeric matrix");
  const listed = (some: Variable[]): string =>
    listOf(some.map(({ name, rows, cols }) => `${quote(name)} (${rows}×${cols})`));
  const named = variables.find(({ name }) => name === (variable ?? (vectors ? "vectors" : "Problem.A")));
  if (named) return named;
  if (variable !== undefined) throw new InputError(`there is no matrix ${quote(variable)}, only ${listed(variables)}`);
  // Scalars and vectors beside a matrix are its parameters and right-hand sides.
  const matrices = variables.filter(({ rows, cols }) => Math.min(rows, cols) > 1);
  const columns = variables.filter(({ rows, cols }) => Math.min(rows, cols) === 1 && rows * cols > 1);
  const likely =
    (vectors ? [[...matrices, ...columns]] : [matrices, columns]).find((some) => some.length > 0) ?? variables;
  if (likely.length === 1) return likely[0];

  throw new InputError(
    `the file holds several matrices: ${listed(likely)}. Choose one with --variable, or as FILE:NAME`,
  );
}

/** For a file of one matrix, which must not pass for the one that was named. */
export function refuseVariable({ variable }: Request): void {
  if (variable !== undefined) throw new InputError(`there is no matrix ${quote(variable)}, only one without a name`);
}

export function listOf(names: string[]): string {
  const more = names.length > MOST_NAMES_SHOWN ? ` and ${names.length - MOST_NAMES_SHOWN} more` : "";
  return names.slice(0, MOST_NAMES_SHOWN).join(", ") + more;
}
