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
/** An entry that an interrupt overtook is never started, and one that it stopped is never reported as done. */
let settledInterrupts = 0;
let isInterrupting = false;
watchForInterrupts({
  interrupt() {
    isInterrupting = true;
    repl.interrupt();
  },
  settled() {
    isInterrupting = false;
    settledInterrupts++;
    send({ kind: "interrupted" });
    repl.reloadSaved();
  },
});

createInterface({ input: new Socket({ fd: Channel.requests, writable: false }) }).on("line", (line) =>
  serve(JSON.parse(line) as ToEvaluator),
);

const initFile = setup.loadsInit
  ? await approvedInitFile((text) => ask({ kind: "confirm", text }), repl.shell)
  : undefined;
const files = [...(initFile ? [initFile] : []), ...setup.preloads];
const firstWork = files.map((file) => repl.preload(file));
if (setup.port !== undefined) firstWork.push(repl.submit(`:serve ${setup.port}`));
if (firstWork.length > 0) host.setBusy(true);
void Promise.all(firstWork).then(() => isInterrupting || host.setBusy(false));

function serve(request: ToEvaluator): void {
  switch (request.kind) {
    case "entry":
      return void run(request.text, request.interruptsBefore);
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

async function run(text: string, interruptsBefore: number): Promise<void> {
  const isCurrent = (): boolean => !isInterrupting && interruptsBefore === settledInterrupts;
  if (isCurrent()) await repl.submit(text);
  // A promise that the entry left rejected is reported first.
  setImmediate(() => isCurrent() && send({ kind: "done" }));
}
