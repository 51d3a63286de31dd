import { resolve } from "node:path";
import { illegalArgument, notImplemented } from "../../plan/errors.ts";

/** The absolute path that a user's path or `file:` URI names. */
export function localPath(path: string): string {
  if (path === "" || path.includes("\0")) throw illegalArgument(`${JSON.stringify(path)} is not a path.`);
  const scheme = /^([a-z][a-z\d+.-]+):\//i.exec(path)?.[1];
  if (scheme === undefined) return resolve(path);
  if (scheme.toLowerCase() === "file") return resolve(path.replace(/^file:(\/\/(localhost)?(?=\/))?/i, ""));
  throw notImplemented(`The file system ${scheme}:`, "Copy the files to this machine, or use a cluster.");
}

/** A path as Spark reports it, with what a URI may not hold escaped. */
export function uriPath(path: string): string {
  return path.replace(/[\0- "#%<>?[\\\]^`{|}\x7f]/g, encodeURIComponent);
}
