/** The import rules, checked by `npm run check:imports`. Imports of types count too. */
const SHIPPED = "^(cli|nodes|lib|msgs)/";
const NODE_FILE = "^nodes/(?!topics\\.ts$)[^/]+$";
/** Folders of lib/ that hold no algorithm, and that every other may use. */
const FOUNDATIONS = "base|geometry";
const LIB_ORDER =
  "base geometry graph kernels solver vision body networks inertial slam mapping physics fusion wearer formats foxglove eval sim".split(
    " ",
  );

function forbid(name, comment, from, to) {
  return { name, comment, severity: "error", from, to };
}

/** @type {import("dependency-cruiser").IConfiguration} */
module.exports = {
  forbidden: [
    forbid("unresolved", "The import names no file and no installed package.", {}, { couldNotResolve: true }),
    forbid("file-cycle", "Files import one way.", {}, { circular: true }),
    ...LIB_ORDER.map((folder, index) =>
      forbid(
        `lib-order-${folder}`,
        "A folder of lib/ imports only those before it in LIB_ORDER, so folders form no cycle.",
        { path: `^lib/${folder}/` },
        { path: `^lib/(?!(${LIB_ORDER.slice(0, index + 1).join("|")})/)` },
      ),
    ),
    forbid("lib-folder-unlisted", "Add the folder to LIB_ORDER.", { path: `^lib/(?!(${LIB_ORDER.join("|")})/)` }, {}),
    forbid("layers", "Imports run cli → nodes → lib.", { path: "^(lib|msgs)/" }, { path: "^(cli|nodes)/" }),
    forbid("nodes-below-cli", "Imports run cli → nodes → lib.", { path: "^nodes/" }, { path: "^cli/" }),
    forbid(
      "node-to-node",
      "Nodes meet on topics. They share only nodes/topics.ts and the folders of nodes/.",
      { path: "^nodes/" },
      { path: NODE_FILE },
    ),
    forbid(
      "graph-knows-no-algorithm",
      "The graph carries any node.",
      { path: "^lib/graph/" },
      { path: `^lib/(?!(graph|${FOUNDATIONS})/)` },
    ),
    forbid(
      "algorithms-know-no-topics",
      "Nodes convert to and from messages. lib/formats, lib/foxglove and lib/sim store or serve them.",
      { path: "^lib/(?!(graph|formats|foxglove|sim)/)" },
      { path: "^(lib/graph|msgs)/" },
    ),
    forbid(
      "shipped-needs-no-tooling",
      "The package holds no tests, tools or viewer source.",
      { path: SHIPPED },
      { path: "^(test|tools|viewer)/" },
    ),
    forbid(
      "shipped-needs-only-dependencies",
      "Users install only `dependencies`. The exception loads TypeScript in tests, and is not in dist/.",
      { path: SHIPPED, pathNot: "^lib/graph/embedded/worker-from-source\\.js$" },
      { dependencyTypes: ["npm-dev", "npm-no-pkg", "npm-unknown"] },
    ),
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "require", "node", "default"] },
  },
};
