import { execFile } from "node:child_process";
import { delimiter } from "node:path";
import { fileURLToPath } from "node:url";
import { python } from "./installation.ts";
import { PYTHON_LIBRARY } from "../../support/kindling-server.ts";

const CASES = fileURLToPath(new URL("../python", import.meta.url));

export const HELPERS = `${CASES}/helpers.ts`;

export interface Outcome {
  readonly succeeded: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs Python as a client of the server at `url`. It can import `kindling` and the modules in ../python. */
export function runClient(url: string, ...args: string[]): Promise<Outcome> {
  const env = {
    ...process.env,
    SPARK_REMOTE: url,
    PYTHONPATH: [CASES, PYTHON_LIBRARY].join(delimiter),
    PYTHONDONTWRITEBYTECODE: "1",
  };
  return new Promise((resolve) => {
    execFile(python(), args, { env }, (error, stdout, stderr) =>
      resolve({ succeeded: !error, stdout, stderr }),
    );
  });
}
