// `sc://host:port/;name=value;...`. No error here repeats a value, since any of them may be a secret.
import { isIPv4 } from "node:net";
import { KindlingError } from "../../plan/errors.ts";

const DEFAULT_PORT = 15002;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
/** Spark's names that are no headers. */
const OPTION = /^(token|use_ssl|user_id|user_agent|session_id|grpc_max_message_size|grpc_keepalive_\w+)$/;

export interface Endpoint {
  /** `host:port`, which is safe to show. */
  readonly address: string;
  readonly usesTls: boolean;
  /** With the token, if there is one. */
  readonly headers: Readonly<Record<string, string>>;
  readonly userId: string;
  readonly userAgent: string;
  /** A session to join, in place of a new one. */
  readonly sessionId?: string;
  readonly maxMessageBytes?: number;
}

export function parseConnectionString(text: string, environment: NodeJS.ProcessEnv = process.env): Endpoint {
  const [, host, port = DEFAULT_PORT, rest = ""] =
    /^sc:\/\/([\w.-]+|\[[\da-f:.]+\])(?::(\d+))?(?:\/(;.*)?)?$/is.exec(text) ?? [];
  if (host === undefined || !(Number(port) >= 1 && Number(port) < 2 ** 16)) {
    throw invalid("It must have the form sc://HOST:PORT, or sc://HOST:PORT/;NAME=VALUE;NAME=VALUE.");
  }
  const parameters = new Map(rest.split(";").filter(Boolean).map(parameterOf));
  const headers = Object.fromEntries([...parameters].filter(([name]) => !OPTION.test(name)));
  const token = parameters.get("token") ?? environment.SPARK_CONNECT_AUTHENTICATE_TOKEN;
  if (token) headers.authorization = `Bearer ${token}`;
  for (const [name, value] of Object.entries(headers)) {
    if (!/^[ -~]*$/.test(value)) throw invalid(`The header ${name} may hold only printable ASCII.`);
  }
  const sessionId = parameters.get("session_id");
  if (sessionId !== undefined && !UUID.test(sessionId)) throw invalid("session_id must be a UUID.");
  const maxBytes = parameters.get("grpc_max_message_size");
  if (maxBytes !== undefined && !/^[1-9]\d{0,8}$/.test(maxBytes))
    throw invalid("grpc_max_message_size must be a number of bytes.");
  return {
    address: `${host}:${port}`,
    usesTls: usesTls(parameters.get("use_ssl"), "authorization" in headers && !isLoopback(host)),
    headers,
    userId: parameters.get("user_id") ?? environment.SPARK_USER ?? environment.USER ?? "",
    userAgent: parameters.get("user_agent") ?? "kindling",
    sessionId,
    maxMessageBytes: maxBytes === undefined ? undefined : Number(maxBytes),
  };
}

function parameterOf(pair: string): [name: string, value: string] {
  const [, name, value = ""] = /^([\w.-]+)=(.*)$/s.exec(pair) ?? [];
  if (name === undefined) throw invalid("Each parameter must have the form NAME=VALUE.");
  try {
    return [name.toLowerCase(), decodeURIComponent(value)];
  } catch {
    throw invalid(`The value of ${name} has a stray %. Write it as %25.`);
  }
}

function usesTls(asked: string | undefined, isNeeded: boolean): boolean {
  if (asked === undefined) return isNeeded;
  if (!/^(true|false)$/i.test(asked)) throw invalid("use_ssl must be true or false.");
  const isOn = asked.toLowerCase() === "true";
  if (isNeeded && !isOn)
    throw invalid("A token goes to another host only over TLS. Leave out use_ssl=false.");
  return isOn;
}

function isLoopback(host: string): boolean {
  return host.toLowerCase() === "localhost" || host === "[::1]" || (isIPv4(host) && host.startsWith("127."));
}

function invalid(problem: string): KindlingError {
  return new KindlingError("INVALID_CONNECT_URL", `The connection string is not valid. ${problem}`);
}
