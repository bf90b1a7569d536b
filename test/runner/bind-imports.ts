import type { Plugin } from "vitest/config";

/** As esbuild prints a module's imports of our own files. */
const OWN_IMPORT = /^import (?:\* as (\w+)|(\{[^}]*\})) from ("\.[^"]*");/gm;

/**
 * Vitest turns each use of an import into a call of a getter, which V8 cannot inline, and numeric code then runs at a
 * fraction of its speed. This reads each import once, into a constant. That changes nothing, because our modules form
 * no cycle and export no variable. Lines keep their numbers.
 */
export function bindImports(): Plugin {
  return {
    name: "bind-imports",
    enforce: "post",
    transform(source, id) {
      if (!id.endsWith(".ts") || id.includes("/node_modules/")) return undefined;
      const code = source.replace(OWN_IMPORT, (_, all: string | undefined, names: string, path: string, at: number) => {
        const module = `__bound${at}`;
        const binding = all ? `${all} = { ...${module} }` : `${names.replaceAll(" as ", ": ")} = ${module}`;
        return `import * as ${module} from ${path}; const ${binding};`;
      });
      return { code, map: null };
    },
  };
}
