// The interactive shell's child process, which runs the user's code.
import { prestartEngine } from "../../engines/duckdb/thread.ts";

prestartEngine();
await import("./serve.ts");
