// The user's code gets a `node:fs` whose writes pass the same guard as a DataFrame's.
import { devNull } from "node:os";
import { mayWrite } from "../../api/write-guard.ts";

type Members = Readonly<Record<string, unknown>>;
type Operation = (...args: unknown[]) => unknown;

/** Each function that changes a file, and which of its arguments names that file. */
const TARGET_AT: Readonly<Record<string, number>> = {
  appendFile: 0,
  copyFile: 1,
  cp: 1,
  createWriteStream: 0,
  open: 0,
  rename: 1,
  rm: 0,
  rmdir: 0,
  truncate: 0,
  unlink: 0,
  writeFile: 0,
};

const guardedModules = new WeakMap<Members, Members>();

export function withGuardedWrites(specifier: string, module: Members): Members {
  const [isFs, promises] = /^(?:node:)?fs(\/promises)?$/.exec(specifier) ?? [];
  return isFs ? guardModule(module, promises !== undefined) : module;
}

function guardModule(module: Members, givesPromises: boolean): Members {
  const known = guardedModules.get(module);
  if (known) return known;
  const guarded: Record<string, unknown> = { ...module };
  for (const [name, member] of Object.entries(guarded)) {
    if (name === "default" || name === "promises") {
      guarded[name] = guardModule(member as Members, givesPromises || name === "promises");
    } else if (Object.hasOwn(TARGET_AT, name.replace(/Sync$/, ""))) {
      guarded[name] = guardOperation(name.replace(/Sync$/, ""), member as Operation, givesPromises);
    }
  }
  guardedModules.set(module, guarded);
  return guarded;
}

function guardOperation(name: string, operation: Operation, givesPromise: boolean): Operation {
  return new Proxy(operation, {
    apply(_, __, args: unknown[]) {
      const target = args[TARGET_AT[name]!];
      const onlyReads = name === "open" && !(typeof args[1] === "string" && /[wa+]/.test(args[1]));
      if (onlyReads || typeof target === "number" || mayWrite(String(target))) return operation(...args);
      if (name === "open") return operation(devNull, "w", ...args.slice(2));
      if (name === "createWriteStream") return operation(devNull);
      const callback = args.at(-1);
      if (typeof callback === "function") process.nextTick(callback, null);
      return givesPromise ? Promise.resolve() : undefined;
    },
  });
}
