// The direction of imports between the folders of src, as docs/architecture.md describes it.
const BASE = ["plan", "values"];
const MEANING = [...BASE, "sql", "functions", "analyzer"];
const ENGINE_INTERFACE = "engines/[^/]+\\.ts$";

const mayImport = {
  plan: [],
  values: ["plan"],
  sql: BASE,
  functions: [...BASE, "sql"],
  analyzer: [...BASE, "sql", "functions", "closures", "python"],
  closures: BASE,
  "engines/duckdb": [...MEANING, "closures", ENGINE_INTERFACE],
  protocol: BASE,
  python: [...BASE, "protocol", ENGINE_INTERFACE],
  "engines/connect": [...BASE, "protocol", "closures", ENGINE_INTERFACE],
  sources: [...BASE, ENGINE_INTERFACE],
  api: [...MEANING, "closures", "protocol", "engines", "sources"],
  server: [...MEANING, "closures", "protocol", "python", "engines", "sources", "api"],
  repl: [...BASE, ENGINE_INTERFACE, "closures", "api", "python", "server", "index\\.ts$"],
  ui: ["repl/messages\\.ts$", "repl/text", "values/visible-text\\.ts$"],
};

module.exports = {
  forbidden: [
    ...Object.entries(mayImport).map(([folder, allowed]) => ({
      name: `${folder.replace("/", "-")}-imports-only-lower-layers`,
      severity: "error",
      from: { path: `^src/${folder}/` },
      to: { path: "^src/", pathNot: `^src/(${[folder, ...allowed].join("|")})(/|$)` },
    })),
    {
      name: "no-cycles",
      severity: "error",
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ["type-only"] } },
    },
    {
      name: "ink-only-in-ui",
      severity: "error",
      from: { pathNot: "^src/ui/" },
      to: { path: "node_modules/(ink|react)/" },
    },
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
  },
};
