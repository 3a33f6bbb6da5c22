// What the built package's modules export, and all that their published types lead to.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { API, SymbolFlags } from "typescript/sync";
import manifest from "../manifest.js";

/** Calls `note(subject, item)` for each fact, such as `"ritz EigshOptions.which"` and `'"largest"'`. */
export async function noteLibrary(root, note) {
  const entries = Object.entries(manifest.exports)
    .filter(([, { types }]) => types)
    .map(([subpath, paths]) => ({ module: `ritz${subpath.slice(1)}`, ...paths }));
  for (const { module, default: path } of entries) {
    for (const name of Object.keys(await import(pathToFileURL(join(root, path))))) note(module, name);
  }

  const api = new API({ cwd: root });
  try {
    const files = entries.map(({ types }) => join(root, types));
    const program = api.createProgram(files, { strict: true, types: [] });
    const { checker } = program.getProject();
    const exported = entries.flatMap(({ module }, i) =>
      checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[i]))).map((symbol) => ({
        path: `${module} ${symbol.name}`,
        symbol: symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
      })),
    );
    const walk = walker(checker, new Set(exported.map(({ symbol }) => symbol)), note);
    for (const { path, symbol } of exported) {
      if (symbol.flags & SymbolFlags.Value) walk(checker.getTypeOfSymbol(symbol), path, symbol);
      const isClass = symbol.flags & SymbolFlags.Class;
      if (symbol.flags & SymbolFlags.Type)
        walk(checker.getDeclaredTypeOfSymbol(symbol), isClass ? `${path}.prototype` : path, symbol);
    }
  } finally {
    api.close();
  }
}

/** A type that is exported, or is the language's, goes by its name. Any other is spelt out, so that it may be renamed. */
function walker(checker, exported, note) {
  const isOurs = (symbol) => symbol.declarations.every(({ path }) => /dist.types/.test(path));
  const isPublic = (member) => member.name !== "prototype" && (member.name.includes("@dispose") || isOurs(member));

  function walk(type, path, owner) {
    const [alias, symbol] = [type.getAliasSymbol(), type.getSymbol()];
    const named = [alias, symbol].find((candidate) => candidate !== owner && exported.has(candidate));
    if (named) note(path, named.name);
    else if (type.isLiteralType()) note(path, JSON.stringify(type.value));
    else if (type.isIntrinsicType()) note(path, type.intrinsicName === "undefined" ? "?" : type.intrinsicName);
    else if (type.isUnionType() || type.isIntersectionType()) for (const part of type.getTypes()) walk(part, path);
    else if (!type.isObjectType()) walkConstraint(type, path);
    else if (checker.isArrayType(type) || type.isTupleType() || symbol?.name === "Promise") {
      const isPromise = symbol?.name === "Promise";
      if (isPromise) note(path, "Promise");
      for (const part of checker.getTypeArguments(type)) walk(part, isPromise ? path : `${path}[]`);
    } else if (symbol && !isOurs(symbol) && !type.isMappedType()) note(path, symbol.name);
    else walkMembers(type, path);
  }

  function walkConstraint(type, path) {
    const constraint = checker.getBaseConstraintOfType(type);
    if (constraint) walk(constraint, path);
    else note(path, "generic");
  }

  function walkMembers(type, path) {
    for (const member of type.getProperties().filter(isPublic)) {
      if (member.name.includes("@dispose")) note(path, "Disposable");
      else walk(checker.getTypeOfSymbol(member), `${path}.${member.name}`);
    }
    for (const { valueType } of type.getIndexInfos()) walk(valueType, `${path}.*`);
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      for (const [i, parameter] of signature.getParameters().entries()) {
        const given = checker.getTypeOfSymbol(parameter);
        // A rest parameter may be a choice of whole argument lists.
        const lists = given.isUnionType() ? given.getTypes() : [given];
        const isSpread = signature.hasRestParameter && lists.every((list) => list.isTupleType());
        for (const list of isSpread ? lists.map((tuple) => checker.getTypeArguments(tuple)) : [[given]])
          list.forEach((argument, j) => void walk(argument, `${path}(${i + j + 1})`));
      }
      if (!signature.isConstruct) walk(signature.getReturnType(), `${path}()`);
    }
  }
  return walk;
}
