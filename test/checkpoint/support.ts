import { GeneralKeeper } from "../../src/eigen/checkpoint/general.js";
import { KEEPERS } from "../../src/eigen/checkpoint/hook.js";
import { NOTHING_SAVED } from "../../src/eigen/checkpoint/state.js";
import { SymmetricKeeper } from "../../src/eigen/checkpoint/symmetric.js";

/** A checkpoint in memory. `options` makes a call save to it and resume from it; with `isEager` it saves at every step. */
export function memoryCheckpoint({ isEager = false, searches = [] } = {}) {
  const copy = (vectors) => vectors.map((vector) => vector.slice());
  return {
    searches,
    get options() {
      let calls = 0;
      const slot = (index = calls++) => ({
        saved: () => searches[index] ?? NOTHING_SAVED,
        isDue: () => isEager,
        save(snapshot) {
          const state = snapshot();
          if (state) searches[index] = { ...state, found: copy(state.found), basis: copy(state.basis) };
        },
      });
      return {
        [KEEPERS]: {
          symmetric: (problem, found) => new SymmetricKeeper(problem, found, slot()),
          general: (problem, found) => new GeneralKeeper(problem, found, slot()),
        },
      };
    },
  };
}
