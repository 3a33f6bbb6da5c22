export const WRITE_FORMATS = ["mtx", "npz", "npy", "mat", "csv"] as const;

export type WriteFormat = (typeof WRITE_FORMATS)[number];

/** The formats that have a place for the rows' ids. */
export const FORMATS_WITH_IDS: readonly WriteFormat[] = ["csv", "npz", "mat"];
