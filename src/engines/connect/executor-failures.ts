// How an error on an executor finds its way through Python's and Spark's messages to the client.
import type { Failure } from "./messages.ts";

/** Written by executor/relay.py too. */
const MARK = "kindling-failure:";

/** Starts the error that a translated lambda raises in the place of its function. */
export const TRANSLATION_FAILED = "A function on the data failed: ";

/** A word that survives in any message. */
export function markedFailure(failure: Failure): string {
  return `${MARK}${Buffer.from(JSON.stringify(failure)).toString("hex")};`;
}

export function executorFailure(text: string): Failure | undefined {
  const marked = new RegExp(`${MARK}([0-9a-f]+);`).exec(text)?.[1];
  if (marked) return JSON.parse(Buffer.from(marked, "hex").toString()) as Failure;
  const raised = new RegExp(`(${TRANSLATION_FAILED}.*?)( SQLSTATE|$)`, "m").exec(text)?.[1];
  if (raised && text.includes("[USER_RAISED_EXCEPTION]"))
    return { errorClass: "FAILED_EXECUTE_UDF", message: raised };
  const version = /PYTHON_VERSION_MISMATCH\D*(\d+\.\d+)/.exec(text)?.[1];
  if (version)
    return { errorClass: "PYTHON_VERSION_MISMATCH", message: `The executors have Python ${version}` };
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
    errorClass: "EXECUTOR_DEPENDENCY_MISSING",
    message: `To run a function, the executors need ${what}`,
  };
}
