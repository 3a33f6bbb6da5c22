// One module for each entry of the package, read from the published declarations, which hold nothing internal.
import manifest from "../../scripts/manifest.js";

export default {
  name: manifest.name,
  entryPoints: Object.values(manifest.exports).flatMap(({ types }) => (types ? [`../../${types}`] : [])),
  out: "html",
  readme: "none",
  disableSources: true,
  validation: { notExported: false },
  treatWarningsAsErrors: true,
};
