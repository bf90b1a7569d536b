import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build, type Plugin } from "esbuild";
import { ASSETS_FOLDER, packagePath } from "../../lib/base/paths.ts";

/** Each page is built on its own, so that a report carries nothing of the live page. The notices name what each holds. */
const PAGES = [
  {
    folder: "report",
    name: "viewer",
    notice:
      "Holds three.js (© three.js authors), uPlot (© Leon Sorokin) and fflate (© Arjun Barrett), all under the MIT licence.",
  },
  {
    folder: "live",
    name: "live-viewer",
    notice:
      "Holds three.js (© three.js authors), uPlot (© Leon Sorokin) and Foxglove's rosmsg, rosmsg2-serialization and cdr, under the MIT licence. rosmsg holds nearley (MIT), moo (BSD 3-Clause) and md5-typescript (ISC).",
  },
];

/** The shaders of three.js's add-ons are strings, whose indentation a minifier must otherwise keep. */
const UNINDENTED_ADDONS: Plugin = {
  name: "unindented-addons",
  setup: ({ onLoad }) =>
    onLoad({ filter: /three[\\/]examples[\\/].*\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(/^\t+/gm, ""),
    })),
};

/** Writes a script and a style sheet for each page. esbuild escapes closing tags, so that a page can hold them inline. */
export async function buildViewer(): Promise<void> {
  for (const { folder, name, notice } of PAGES)
    await build({
      entryPoints: [packagePath("viewer", folder, "main.ts")],
      outfile: join(ASSETS_FOLDER, `${name}.js`),
      bundle: true,
      minify: true,
      format: "iife",
      target: "es2022",
      charset: "utf8",
      // Leaves out three.js's hooks for a browser extension.
      define: { __THREE_DEVTOOLS__: "undefined" },
      plugins: [UNINDENTED_ADDONS],
      banner: { js: `/*! ${notice} */` },
      logLevel: "warning",
    });
}
