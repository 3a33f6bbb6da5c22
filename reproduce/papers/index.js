/**
 * A paper's file exports its `title`, optionally a paragraph of `setting`, and an async generator `reproduce` of rows:
 * - `figure`: what is compared, `paper`: what the paper says, and `ours`: what ritz gives
 * - `holds`: whether that is as expected. If one is not, the command exits with 1
 * - `cause`: why the two differ, if they do
 * - or `skipped` in place of the last three: what the row needs and did not find
 */
export const PAPERS = {
  dazevedo: "dazevedo-eijkhout-romine.js",
  eijkhout: "eijkhout.js",
  "ca-gmres": "ca-gmres.js",
  higgins: "higgins-gmres.js",
  gustafsson: "gustafsson-demmel-holmgren.js",
  "yamazaki-wu": "yamazaki-wu.js",
  "yamazaki-bai": "yamazaki-bai-simon-wang-wu.js",
  bergamaschi: "bergamaschi-bozzo.js",
  liang: "liang-ye.js",
  morgan: "morgan-scott.js",
  yu: "yu-axelsson.js",
  hou: "hou-huang-lam-zhang.js",
  "hou-lanczos": "hou-inverse-lanczos.js",
  zhang: "zhang-guo.js",
  arbenz: "arbenz-geus.js",
  shimizu: "shimizu.js",
  svqr: "svqr.js",
  "mixed-cholqr": "mixed-cholqr.js",
  "higgins-qr": "higgins-qr.js",
  hss: "hss.js",
};

/** These take minutes, so they run only when named. */
export const LONG_RUNS = {
  chromium: "shimizu-chromium.js",
};
