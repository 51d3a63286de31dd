// Starts the session, loads the first files, and then serves the terminal's requests.
import { Socket } from "node:net";
import { createInterface } from "node:readline";
import type { ToEvaluator } from "../../repl/messages.ts";
import { Repl } from "../../repl/repl.ts";
import { onStrayErrors, startOrExit } from "../process-errors.ts";
import { Channel } from "./channels.ts";
import { ask, ChildHost, readSetup, send } from "./child-host.ts";
import { approvedInitFile } from "./init-file.ts";
import { watchForInterrupts } from "./interrupts.ts";

const setup = readSetup();
const host = new ChildHost(setup);
const repl = startOrExit(host, () => new Repl(host, setup.settings));
onStrayErrors((error) => repl.shell.report(error));
watchForInterrupts({ interrupt: () => repl.interrupt(), settled: () => send({ kind: "interrupted" }) });

createInterface({ input: new Socket({ fd: Channel.requests, writable: false }) })
  .on("line", (line) => serve(JSON.parse(line) as ToEvaluator))
  .on("close", () => process.exit());

const initFile = setup.loadsInit
  ? await approvedInitFile((text) => ask({ kind: "confirm", text }), repl.shell)
  : undefined;
for (const file of [...(initFile ? [initFile] : []), ...setup.preloads]) {
  host.setBusy(true);
  await repl.preload(file);
}
host.setBusy(false);

function serve(request: ToEvaluator): void {
  switch (request.kind) {
    case "entry":
      // A promise that the entry left rejected is reported first.
      return void repl.submit(request.text).then(() => setImmediate(send, { kind: "done" } as const));
    case "complete":
      return send({
        kind: "completion",
        id: request.id,
        completion: repl.complete(request.text, request.cursor),
      });
    case "resize":
      return host.resize(request.columns);
  }
}
