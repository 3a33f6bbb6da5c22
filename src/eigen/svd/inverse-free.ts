// Liang and Ye, Deflation by restriction for the inverse-free preconditioned Krylov subspace method, 2016.
//
// Z spans a Krylov space of T·(CᵀC − σ²). The triplets come from the SVD of R in C·Z = Y·R, so no value is ever squared.
import { addInto, identity, range, selectColumns, submatrix } from "../../dense/small.js";
import { svd } from "../../dense/svd.js";
import { geometryOf } from "../../krylov/golub-kahan.js";
import { orthonormalize, project } from "../../ortho/orthonormalize.js";
import { largestStretch } from "../../precondition/spectrum.js";
import { storedSubject } from "../../precondition/subject.js";
import { buildPreconditioner } from "../../precondition/table.js";
import type { Steps } from "../../runtime/driver.js";
import { withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import { type DenseMatrix, zeros } from "../../space/dense-matrix.js";
import { compose, type Operator } from "../../space/operator.js";
import { type Csr, canonicalize, transpose } from "../../sparse/csr.js";
import { multiplySparse } from "../../sparse/product.js";
import { diagonalOf } from "../../sparse/rows.js";
import { addMatrices, diagonalMatrix } from "../../sparse/sum.js";
import type { SvdsOptions } from "./options.js";
import type { SvdProblem } from "./problem.js";
import { missedTolerance } from "./search.js";
import {
  BASIS_BYTES,
  type Demand,
  LARGEST_BASIS,
  ProgressWatch,
  RESTARTS_BEFORE_GROWTH,
  ThickRestart,
} from "./thick-restart.js";

const BASIS_SIZE = 24;
/** The share of the basis that a restart keeps: the wanted vector's neighbours widen its gap, and start the next ones. */
const KEPT_SHARE = 0.25;
const NORM_STEPS = 8;
/** Long rows make CᵀC dense. Past this many multiplications for each entry of C, it is not formed. */
const MOST_WORK_PER_ENTRY = 200;
/** This share of its diagonal keeps a singular CᵀC definite. */
const LIFT = 1e-9;
/** The square of the usual threshold, as the entries are squares too. */
const DROP = 1e-6;

/** Delivers into the basis of a `ThickRestart`, where the search measures and checks it, but takes none of its steps. */
export class InverseFree extends ThickRestart {
  private readonly task: SvdProblem;
  /** The finished triplets, with a place for one more, and the search space. */
  private readonly done: { U: Block; V: Block; values: number[] };
  private Y: Block;
  private Z: Block;
  private readonly resize: (size: number) => [Block, Block];
  private R: DenseMatrix = zeros(0, 0);
  private entries: Csr | undefined;
  private T: Operator | undefined;

  constructor(problem: SvdProblem, { basisSize, preconditioner }: SvdsOptions) {
    const { forward, backward, k, run } = problem;
    super(problem, k + 2, run.scope);
    const affordable = Math.floor(BASIS_BYTES / (8 * (forward.space.dimension + backward.space.dimension)));
    const most = Math.min(
      backward.space.dimension,
      basisSize ?? Math.max(BASIS_SIZE, Math.min(affordable, LARGEST_BASIS)),
    );
    const [left, right] = [forward, backward].map(({ space }) => space.reserve(most, run.scope));
    this.resize = (size) => [left(Math.min(size, most)), right(Math.min(size, most))];
    this.task = problem;
    this.done = { U: forward.space.block(k + 1), V: backward.space.block(k + 1), values: [] };
    [this.Y, this.Z] = this.resize(basisSize ?? BASIS_SIZE);
    this.entries = preconditioner === "none" ? undefined : problem.entries;
    this.basis.norm = Math.sqrt(largestStretch(compose(backward, forward), NORM_STEPS) || 0);
  }

  /** With a `demand`, it looks for more values from a random start. Otherwise it improves those delivered before, if any. */
  override *converge(share: number, demand?: Demand): Steps<boolean> {
    const { basis, done } = this;
    const { k, forward, backward } = this.task;
    if (this.entries) this.T = yield* normalPreconditioner(this.task, this.entries);
    this.entries = undefined;
    if (demand) {
      forward.space.copy(done.U.slice(0, k), basis.U);
      backward.space.copy(done.V.slice(0, k), basis.V);
      this.R = zeros(0, 0);
      yield* this.findNext(share);
      if (done.values[k] >= demand.edge) throw missedTolerance();
    } else {
      for (done.values = []; done.values.length < k; ) {
        const earlier = basis.size > 0 ? basis.V.column(done.values.length) : undefined;
        if (earlier) this.R = zeros(0, 0);
        yield* this.findNext(share, earlier);
      }
    }
    this.deliver();
    return k === backward.space.dimension;
  }

  override salvage(): void {
    if (this.basis.size > 0) return;
    if (this.R.rows > 0 && this.done.values.length < this.task.k) this.lockFirst();
    if (this.done.values.length > 0) this.deliver();
  }

  private *findNext(share: number, start?: Block): Steps<void> {
    const { forward, backward, k, tol, run } = this.task;
    const { done } = this;
    let { Y, Z } = this;
    const locked = done.V.slice(0, done.values.length);
    const scope = run.scope.child();
    const [w, image] = [backward.space.block(1, scope), forward.space.block(1, scope)];
    if (this.R.rows === 0) {
      if (start) backward.space.copy(Z.column(0), start);
      else backward.space.randomize(Z.column(0));
      this.append();
    }
    const watch = new ProgressWatch();
    for (let restarts = 1; ; restarts++, run.restarts++) {
      // Values whose squares rounding cannot tell apart are separated only in a basis that holds them all.
      if (restarts % RESTARTS_BEFORE_GROWTH === 0) [Y, Z] = [this.Y, this.Z] = this.resize(2 * Z.cols);
      const capacity = Math.min(Z.cols, backward.space.dimension - locked.cols);
      // u is carried along and never recomputed as C·v/σ, which would lose the digits of a small σ.
      const sigma = this.R.data[0];
      backward.apply(Y.column(0), w);
      backward.space.combine(w, [1, w], [-sigma, Z.column(0)]);
      project(geometryOf(backward.space), locked, w);
      const [residual] = backward.space.norms(w);
      if (this.isZero(sigma) || residual <= Math.max((share * tol * sigma) / 2, this.floor / 30)) break;
      if (capacity === 1) break;
      watch.note(0, sigma, residual);
      yield { converged: Math.min(k, locked.cols), wanted: k, residual: residual / sigma };

      this.keep(Math.min(this.R.rows, capacity - 1));
      for (let j = this.R.rows; j < capacity; j++) {
        if (this.T) this.T.apply(w, Z.column(j));
        else backward.space.copy(Z.column(j), w);
        this.append(image);
        if (j + 1 === capacity) break;
        // Each vector is restricted as it is made: restricting the finished space would not converge.
        backward.apply(image, w);
        backward.space.combine(w, [1, w], [-(sigma ** 2), Z.column(j)]);
        project(geometryOf(backward.space), locked, w);
      }
      this.keep(Math.max(1, Math.floor(KEPT_SHARE * capacity)));
    }
    scope.release();
    this.lockFirst();
  }

  /** Takes Z's next column into C·Z = Y·R, and leaves its product in `image`. */
  private append(image?: Block): void {
    const { forward, backward } = this.task;
    const { Y, Z, done } = this;
    const size = this.R.rows;
    const [y, z] = [Y.column(size), Z.column(size)];
    orthonormalize(geometryOf(backward.space), [done.V.slice(0, done.values.length), Z.slice(0, size)], z);
    forward.apply(z, y);
    if (image) forward.space.copy(image, y);
    // A zero value's left vector is arbitrary, and the others may need its direction.
    const sound = done.values.flatMap((value, j) => (this.isZero(value) ? [] : [done.U.column(j)]));
    const { C, R } = orthonormalize(geometryOf(forward.space), [Y.slice(0, size), ...sound], y);
    const grown = zeros(size + 1, size + 1);
    addInto(grown, 0, 0, this.R);
    addInto(grown, 0, size, submatrix(C, 0, 0, size, 1));
    addInto(grown, size, size, R);
    this.R = grown;
  }

  /** Shrinks the search space to its smallest Ritz triplets, ascending. */
  private keep(count: number): void {
    const size = this.R.rows;
    const values = this.rotate(this.Y.slice(0, size), this.Z.slice(0, size), this.R, count);
    this.R = zeros(count, count);
    for (const [j, value] of values.entries()) this.R.data[j + j * count] = value;
  }

  private lockFirst(): void {
    const { done, R } = this;
    const rest = R.rows - 1;
    for (const [space, from, to] of [
      [this.task.forward.space, this.Y, done.U],
      [this.task.backward.space, this.Z, done.V],
    ] as const) {
      space.copy(to.column(done.values.length), from.column(0));
      space.copy(from.slice(0, rest), from.slice(1, rest + 1));
    }
    done.values.push(R.data[0]);
    this.R = submatrix(R, 1, 1, rest, rest);
  }

  /** Hands over the k smallest Ritz triplets of the finished vectors, which frees each of its errors along the others. */
  private deliver(): void {
    const { forward, backward, k } = this.task;
    const { basis, done } = this;
    const count = done.values.length;
    const order = range(0, count).sort((i, j) => done.values[i] - done.values[j]);
    const [U, V] = [done.U.slice(0, count), done.V.slice(0, count)];
    forward.space.transform(U, selectColumns(identity(count), order));
    backward.space.transform(V, selectColumns(identity(count), order));
    done.values = order.map((j) => done.values[j]);

    // The arbitrary left vectors of zero values must not be mixed into the others.
    const nullity = done.values.filter((value) => this.isZero(value)).length;
    const [left, right] = [U.slice(nullity), V.slice(nullity)];
    orthonormalize(geometryOf(forward.space), left, U.slice(0, nullity));
    if (nullity < count) {
      const projected = withScope((scope) => {
        const image = forward.space.block(right.cols, scope);
        forward.apply(right, image);
        return forward.space.gram(left, image);
      });
      done.values.splice(nullity, right.cols, ...this.rotate(left, right, projected, right.cols));
    }
    done.values.length = Math.min(k, count);
    basis.hold(U.slice(0, done.values.length), V.slice(0, done.values.length));
  }

  /** Overwrites the leading columns with the `count` smallest triplets of `projected` = Uᵀ·C·V, and returns their values. */
  private rotate(U: Block, V: Block, projected: DenseMatrix, count: number): number[] {
    const ritz = svd(projected, { threads: 1 });
    const smallest = range(V.cols - count, V.cols).reverse();
    this.basis.norm = Math.max(this.basis.norm, ritz.values[0]);
    this.task.forward.space.transform(U, selectColumns(ritz.U, smallest));
    this.task.backward.space.transform(V, selectColumns(ritz.V, smallest));
    return smallest.map((j) => ritz.values[j]);
  }

  private isZero(value: number): boolean {
    return value <= this.floor / 4;
  }
}

/** An incomplete factor of CᵀC. Its squared condition number costs only steps, never digits. */
function* normalPreconditioner(
  { run, backward, scale, isTurned }: SvdProblem,
  given: Csr,
): Steps<Operator | undefined> {
  const scaled = { ...given, values: given.values.map((value) => scale * value) };
  const [C, Ct] = isTurned ? [transpose(scaled), scaled] : [scaled, transpose(scaled)];
  const work = C.indptr.reduce((sum, end, row) => (row > 0 ? sum + (end - C.indptr[row - 1]) ** 2 : 0), 0);
  if (work > MOST_WORK_PER_ENTRY * C.indices.length) {
    run.decisions.push("No preconditioner: long rows would make CᵀC too dense");
    return undefined;
  }
  run.decisions.push("Preconditioner ict of CᵀC");
  const normal = canonicalize(multiplySparse(Ct, C, run.threads));
  const lifted = addMatrices(1, normal, 1, diagonalMatrix(diagonalOf(normal).map((entry) => LIFT * entry || 1)));
  const [{ space }, { scope }] = [backward, run];
  const site = { space, scope, subject: storedSubject(space, lifted, 1, scope, { counted: false, isSymmetric: true }) };
  return yield* run.during("precondition", buildPreconditioner(site, { name: "ict", drop: DROP }));
}
