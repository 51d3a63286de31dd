import unit from "../../ava.config.js";

export default {
  ...unit,
  files: ["test/integration/*.test.ts"],
  // Each file starts servers of its own.
  concurrency: 1,
  // The first run installs Spark.
  timeout: "10m",
};
