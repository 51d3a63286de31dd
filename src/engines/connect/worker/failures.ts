// What a failed call tells the user: Spark's class and message, without traces, plans or secrets.
import { BinaryReader } from "@bufbuild/protobuf/wire";
import { Code, ConnectError } from "@connectrpc/connect";
import type { FetchErrorDetailsResponse } from "../../../protocol/generated/base_pb.ts";
import { executorFailure } from "../executor-failures.ts";
import type { Failure } from "../messages.ts";
import type { Connection } from "./connection.ts";
import { isDropped } from "./connection.ts";

const ERROR_INFO = "google.rpc.ErrorInfo";
/** In ErrorInfo, the map of strings. */
const METADATA_FIELD = 3;
const MAX_MESSAGE_LENGTH = 1500;

/** The metadata of a status, where Spark puts `errorClass` and `errorId`. */
export function errorInfoOf(error: unknown): Map<string, string> {
  const metadata = new Map<string, string>();
  const info =
    error instanceof ConnectError && error.details.find((each) => "type" in each && each.type === ERROR_INFO);
  if (!info) return metadata;
  for (const [field, entry] of fieldsOf(info.value as Uint8Array)) {
    if (field !== METADATA_FIELD) continue;
    const [key = "", value = ""] = fieldsOf(entry).map(([, text]) => Buffer.from(text).toString());
    metadata.set(key, value);
  }
  return metadata;
}

/** For a message whose fields all have a length. */
function fieldsOf(message: Uint8Array): [field: number, content: Uint8Array][] {
  const fields: [number, Uint8Array][] = [];
  for (const reader = new BinaryReader(message); reader.pos < reader.len;)
    fields.push([reader.tag()[0], reader.bytes()]);
  return fields;
}

export function failureOf(
  error: unknown,
  details: FetchErrorDetailsResponse | undefined,
  connection: Connection,
): Failure {
  const { errorClass, message } = connectionFailure(error, connection) ?? sparkFailure(error, details);
  const text = process.env.KINDLING_DEBUG && details ? `${message}\n${traceOf(details)}` : message;
  const token = connection.endpoint.headers.authorization?.replace(/^\w+ /, "");
  return { errorClass, message: token ? text.replaceAll(token, "*****") : text };
}

function traceOf({ errors }: FetchErrorDetailsResponse): string {
  const lines = errors.flatMap(({ message, stackTrace }) => [
    message,
    ...stackTrace.map(
      ({ declaringClass, methodName, lineNumber }) => `  in ${declaringClass}.${methodName}:${lineNumber}`,
    ),
  ]);
  return lines.join("\n");
}

function connectionFailure(error: unknown, { endpoint, hasAnswered }: Connection): Failure | undefined {
  const { code, rawMessage } = ConnectError.from(error);
  const { address, usesTls } = endpoint;
  const errorClass = errorInfoOf(error).get("errorClass");
  if (errorClass?.startsWith("INVALID_HANDLE.SESSION_")) {
    const message = `The server at ${address} no longer has this session, with its views and settings. Start a new one; in the shell, use :reset.`;
    return { errorClass, message };
  }
  if (code === Code.Unauthenticated || code === Code.PermissionDenied) {
    const message = `The server at ${address} refused access. Check the token in the connection string.`;
    return { errorClass: "UNAUTHENTICATED", message };
  }
  if (!isDropped(error)) return undefined;
  const reason = rawMessage.split("\n")[0]!.replace(/^.*SSL routines:[^:]*:([^:]+).*/, "TLS: $1");
  const message = hasAnswered
    ? `The connection to ${address} was lost (${reason}). A write that was under way may or may not have finished.`
    : `Cannot reach Spark Connect at ${address} (${reason}). Check that it runs there, ${usesTls ? "with" : "without"} TLS.`;
  return { errorClass: "CONNECTION_FAILED", message };
}

interface Cause {
  readonly message: string;
  readonly errorClass: string | undefined;
  /** Its Java class. */
  readonly exception?: string;
}

function causesOf(error: unknown, details: FetchErrorDetailsResponse | undefined): Cause[] {
  if (!details?.errors.length)
    return [
      { message: ConnectError.from(error).rawMessage, errorClass: errorInfoOf(error).get("errorClass") },
    ];
  return details.errors.map(({ message, sparkThrowable, errorTypeHierarchy: [exception] }) => ({
    message,
    errorClass: sparkThrowable?.errorClass,
    exception,
  }));
}

function sparkFailure(error: unknown, details: FetchErrorDetailsResponse | undefined): Failure {
  const causes = causesOf(error, details);
  const ours = executorFailure(causes.map(({ message }) => message).join("\n"));
  if (ours) return ours;
  const classified = causes.find(({ errorClass }) => errorClass);
  const root = textOf(causes.at(-1)!);
  const first = classified ? textOf(classified) : root;
  const isIllegalArgument = errorInfoOf(error).get("classes")?.includes("IllegalArgumentException");
  const errorClass =
    classified?.errorClass ??
    /^\[([A-Z][A-Z_.\d]+)\]/.exec(causes[0]!.message)?.[1] ??
    (isIllegalArgument ? "ILLEGAL_ARGUMENT" : "SPARK_ERROR");
  return { errorClass, message: first.includes(root) ? first : `${first}\n${root}` };
}

/** The message of one of the JVM's own errors, such as a missing class or method, says nothing without its name. */
function textOf({ message, exception = "" }: Cause): string {
  const name = /^java\.lang\.(\w+Error|ClassNotFoundException)$/.exec(exception)?.[1];
  return name ? `${name}: ${plainMessage(message)}` : plainMessage(message);
}

/** Spark puts the class first, and after the text its state, the query's context, the plan or a trace. */
function plainMessage(message: string): string {
  const [text = ""] = message.split(
    /\s*SQLSTATE: \w{5}|;\n|\n+JVM stacktrace:|\n\s+at [\w$./]+\(|\n+Driver stacktrace:/,
  );
  return text
    .replace(/^\s*\[[A-Z_][A-Z_.\d]+\] /, "")
    .trim()
    .slice(0, MAX_MESSAGE_LENGTH);
}
