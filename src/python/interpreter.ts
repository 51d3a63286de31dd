import { delimiter } from "node:path";
import { fileURLToPath } from "node:url";
import { KindlingError } from "../plan/errors.ts";

export type PythonFailure =
  | { readonly kind: "exception"; readonly traceback: string }
  | { readonly kind: "missingPackage"; readonly problem: string }
  | { readonly kind: "missingPython"; readonly problem: string }
  | { readonly kind: "otherVersion"; readonly own: string; readonly wanted: string }
  | { readonly kind: "crash"; readonly problem: string };

const INSTALL = 'pip install "pyspark[connect]==4.3.0"';

export function interpreter(): string {
  return process.env.PYSPARK_PYTHON || "python3";
}

/** Holds the `kindling` module and the worker. The build puts it beside the bundle. */
export function libraryFolder(): string {
  return fileURLToPath(new URL("./python", import.meta.url));
}

export function pythonEnvironment(): NodeJS.ProcessEnv {
  const PYTHONPATH = [libraryFolder(), process.env.PYTHONPATH].filter(Boolean).join(delimiter);
  return { ...process.env, PYTHONPATH, SPARK_REMOTE: undefined };
}

export function missingPython({ code, message }: NodeJS.ErrnoException): PythonFailure {
  return { kind: "missingPython", problem: code === "ENOENT" ? "there is no such program" : message };
}

export function errorOf(failure: PythonFailure): KindlingError {
  switch (failure.kind) {
    case "exception":
      return new KindlingError(
        "PYTHON_EXCEPTION",
        `Python raised an exception.\n${failure.traceback.trimEnd()}`,
      );
    case "missingPython":
      return new KindlingError(
        "PYTHON_NOT_FOUND",
        `Cannot run ${interpreter()}: ${failure.problem}. Install Python 3 and run ${INSTALL}, or name an interpreter in PYSPARK_PYTHON.`,
      );
    case "missingPackage":
      return new KindlingError(
        "PYTHON_PACKAGE_NOT_FOUND",
        `${interpreter()} lacks PySpark 4.3 or a package that it needs (${failure.problem}). Run ${interpreter()} -m ${INSTALL}, or name another interpreter in PYSPARK_PYTHON.`,
      );
    case "otherVersion":
      return new KindlingError(
        "PYTHON_VERSION_MISMATCH",
        `The function comes from Python ${failure.wanted}, but ${interpreter()} is ${failure.own}. Start Kindling with PYSPARK_PYTHON set to the client's interpreter.`,
      );
    case "crash":
      return new KindlingError(
        "PYTHON_WORKER_CRASHED",
        `The Python worker ${failure.problem}. The next query starts a new one.`,
      );
  }
}
