// How DuckDB is set up as a database.
import duckdb from "@duckdb/node-bindings";
import type { EngineOptions } from "../../engine.ts";
import { threadCount } from "../../engine.ts";

type Settings = Record<string, string | undefined>;

export function databaseConfig(options: EngineOptions, spillFolder: string): duckdb.Config {
  const settings: Settings = {
    // Every extension that is not built in would be a download.
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
    // It computes a window's input twice, even one that is random or calls the user's code.
    disabled_optimizers: "window_self_join",
    // Else what a large query has freed stays with the process until the next one runs.
    allocator_background_threads: "true",
    temp_directory: spillFolder,
    memory_limit: options.memoryBytes === undefined ? undefined : `${options.memoryBytes}B`,
    ...threadSettings(options),
  };
  const config = duckdb.create_config();
  for (const [name, value] of Object.entries(settings)) {
    if (value) duckdb.set_config(config, name, value);
  }
  return config;
}

/**
 * With two threads DuckDB aggregates in tables that outgrow the processor's cache. With more it partitions them, which
 * is up to three times as fast for millions of groups. So it is told of a third, external thread that never comes.
 */
function threadSettings(options: EngineOptions): Settings {
  if (threadCount(options) === 2) return { threads: "3", external_threads: "2" };
  return { threads: options.threads?.toString() };
}
