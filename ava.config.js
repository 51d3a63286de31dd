export default {
  files: ["test/**/*.test.ts", "!test/integration/**"],
  extensions: { ts: "module" },
  nodeArguments: ["--import=tsx"],
  // A session blocks its thread and cleans up when its process exits.
  workerThreads: false,
  timeout: "2m",
};
