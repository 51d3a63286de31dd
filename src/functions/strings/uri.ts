import { isIPv6 } from "node:net";

/** The parts of a URI as they are written, with their escapes. */
export interface Uri {
  readonly scheme?: string;
  readonly authority?: string;
  readonly userInfo?: string;
  readonly host?: string;
  readonly path?: string;
  readonly query?: string;
  readonly fragment?: string;
}

/** Text made of unreserved characters, escapes, visible characters beyond ASCII, and the given ones. */
function madeOf(punctuation: string): RegExp {
  return new RegExp(`^(?:[\\w!.~'()*${punctuation}-]|%\\p{AHex}{2}|[^\\p{ASCII}\\p{Z}\\p{Cc}])*$`, "u");
}

const PARTS = /^(?:([^:/?#]*):)?([^#]*)(?:#(.*))?$/s;
const HIERARCHY = /^(?:\/\/([^/?]*))?([^?]*)(?:\?(.*))?$/s;
const SERVER = /^(?:([^@]*)@)?(\[[^\]]*\]|[^:]*)(?::(\d*))?$/s;
const SCHEME = /^[A-Za-z][A-Za-z0-9+.-]*$/;
const LABEL = /^[A-Za-z0-9](?:[A-Za-z0-9-]*[A-Za-z0-9])?$/;
const ANY_TEXT = madeOf(";/?:@&=+$,\\[\\]");
const PATH = madeOf(":@&=+$,;/");
const USER_INFO = madeOf(";:&=+$,");
const REGISTRY_NAME = madeOf("$,;:@&=+");
const MAX_PORT = 2 ** 31 - 1;

/** Reads a URI as `java.net.URI` does, by RFC 2396. JavaScript's URL would repair and normalise it. */
export function parseUri(value: string): Uri | undefined {
  const [, scheme, rest = "", fragment] = PARTS.exec(value)!;
  if ((scheme !== undefined && !SCHEME.test(scheme)) || !ANY_TEXT.test(fragment ?? "")) return undefined;
  const isOpaque = scheme !== undefined && !rest.startsWith("/");
  if (isOpaque) return rest !== "" && ANY_TEXT.test(rest) ? { scheme, fragment } : undefined;

  const [, authority, path = "", query] = HIERARCHY.exec(rest)!;
  if (!PATH.test(path) || !ANY_TEXT.test(query ?? "")) return undefined;
  if (!authority)
    return rest === "//" && fragment === undefined ? undefined : { scheme, path, query, fragment };
  // An authority that is not a server's, such as one with an underscore, is valid but has no host.
  const server = parseServer(authority);
  return server || REGISTRY_NAME.test(authority)
    ? { scheme, authority, ...server, path, query, fragment }
    : undefined;
}

function parseServer(authority: string): Pick<Uri, "userInfo" | "host"> | undefined {
  const [, userInfo, host = "", port = ""] = SERVER.exec(authority) ?? [];
  return isHost(host) && USER_INFO.test(userInfo ?? "") && Number(port) <= MAX_PORT
    ? { userInfo, host }
    : undefined;
}

function isHost(host: string): boolean {
  if (host.startsWith("[")) return host.endsWith("]") && isIPv6(host.slice(1, -1));
  if (/^\d+(\.\d+){3}$/.test(host)) return host.split(".").every((byte) => Number(byte) <= 255);
  const labels = host.replace(/\.$/, "").split(".");
  return (
    labels.every((label) => LABEL.test(label)) && (labels.length === 1 || /^[A-Za-z]/.test(labels.at(-1)!))
  );
}
