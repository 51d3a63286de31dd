// How an error on an executor finds its way through Python's and Spark's messages to the client.
import { notImplemented } from "../../plan/errors.ts";
import type { Failure } from "./messages.ts";

/** Written by executor/relay.py too. */
const MARK = "kindling-failure:";

export const MISSING = "EXECUTOR_DEPENDENCY_MISSING";
export const WRONG_PYTHON = "PYTHON_VERSION_MISMATCH";

/** A word that survives in any message, be it of an exception in Node or of `raise_error`. */
export function markedFailure(failure: Failure): string {
  return `${MARK}${Buffer.from(JSON.stringify(failure)).toString("hex")};`;
}

export function executorFailure(text: string): Failure | undefined {
  const marked = new RegExp(`${MARK}([0-9a-f]+);`).exec(text)?.[1];
  if (marked) return JSON.parse(Buffer.from(marked, "hex").toString()) as Failure;
  // Spark's planner has no case for the kind of UDF that a registered aggregator is, when it meets one in a window.
  if (text.includes("254 (of class java.lang.Integer)")) {
    const { errorClass, message } = notImplemented(
      "An aggregator over a window, in this SQL on a cluster,",
      "Make a view of that query with spark.sql(...).createTempView, and read the view.",
    );
    return { errorClass, message };
  }
  const version = /PYTHON_VERSION_MISMATCH\D*(\d+\.\d+)/.exec(text)?.[1];
  if (version) return { errorClass: WRONG_PYTHON, message: `The executors have Python ${version}` };
  if (/No module named '?pyarrow|PyArrow >= [\d.]+ must be installed/i.test(text)) {
    return missing("pyarrow. Install it with pip into the Python that PYSPARK_PYTHON names there.");
  }
  if (/Cannot run program "[^"]*python/i.test(text)) {
    return missing("Python 3 with pyarrow. Install them, and name the interpreter in PYSPARK_PYTHON there.");
  }
  return undefined;
}

function missing(what: string): Failure {
  return {
    errorClass: MISSING,
    message: `To run a function, the executors need ${what}`,
  };
}
