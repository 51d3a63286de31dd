import { userInfo } from "node:os";
import type { KindlingError } from "../../plan/errors.ts";
import { illegalArgument, notImplemented } from "../../plan/errors.ts";
import { machineTimeZone } from "../../values/datetime/machine-zone.ts";
import { timeZoneOf } from "../../values/datetime/time-zones.ts";
import { FormatOptions } from "../../values/format-options.ts";
import { checkOptionNames } from "./known-options.ts";
import type { Tls } from "./tls.ts";
import { mysqlTls, postgresTls } from "./tls.ts";

export type Vendor = "postgres" | "mysql";

/** All that it takes to open a connection. */
export interface Endpoint {
  readonly vendor: Vendor;
  /** The URL without its properties, which is safe to show. */
  readonly label: string;
  readonly host: string;
  readonly port: number;
  readonly database: string | undefined;
  readonly user: string;
  readonly password: string | undefined;
  readonly tls: Tls;
  /** The zone of timestamps that have none in the database. */
  readonly timeZone: string;
  readonly connectTimeoutMs: number;
  /** The longest that the database may keep a caller waiting. 0 is for ever. */
  readonly queryTimeoutMs: number;
  /** Spark's options and the URL's properties, by name in lower case. */
  readonly options: ReadonlyMap<string, string>;
}

const VENDORS = new Map<string, Vendor>([
  ["postgresql", "postgres"],
  ["mysql", "mysql"],
  ["mariadb", "mysql"],
]);
const DEFAULT_PORTS = { postgres: 5432, mysql: 3306 };
const DEFAULT_CONNECT_TIMEOUT_MS = 10_000;
const URL_PARTS = /^jdbc:\w+:(?:\/\/(?:([^/?]*)@)?([^/?]*)\/?)?([^?]*)(?:\?(.*))?$/is;
const ADDRESS = /^(?:\[([\da-f:.]+)\]|([\w.-]*))(?::(\d{1,5}))?$/i;

/** No error here quotes the URL, since a password may stand anywhere in one that is malformed. */
export function endpointOf(given: ReadonlyMap<string, string>): Endpoint {
  const url = given.get("url");
  if (url === undefined)
    throw illegalArgument("A database needs the option url, such as jdbc:postgresql://host/db.");
  const scheme = /^jdbc:(\w+):/i.exec(url)?.[1]?.toLowerCase();
  if (scheme === undefined) throw malformedUrl();
  const vendor = VENDORS.get(scheme);
  if (!vendor) throw notImplemented(`The database ${scheme}`, "Use PostgreSQL, MySQL or MariaDB.");

  const [, login, address = "", path = "", query = ""] = URL_PARTS.exec(url)!;
  if (address.includes(",")) throw notImplemented("A URL with several hosts", "Name one of them.");
  const place = ADDRESS.exec(address);
  if (!place || /[:;&=@/]/.test(path)) throw malformedUrl();
  const port = Number(place[3] ?? DEFAULT_PORTS[vendor]);
  if (port > 0xffff) throw malformedUrl();

  const properties = [...loginProperties(login), ...urlProperties(query)];
  // Each driver has its own idea of which comes first.
  const merged = new Map(scheme === "mysql" ? [...properties, ...given] : [...given, ...properties]);
  checkOptionNames(merged, vendor);
  const options = new FormatOptions(merged);
  const host = place[1] ?? (place[2] || "localhost");
  const driverUnitMs = vendor === "postgres" ? 1000 : 1;
  const limits = [
    options.number("queryTimeout", 0) * 1000,
    options.number("socketTimeout", 0) * driverUnitMs,
  ];
  const set = limits.filter((limit) => limit > 0);
  return {
    vendor,
    label: `jdbc:${scheme}://${place[1] ? `[${host}]` : host}:${port}/${path}`,
    host,
    port,
    database: decoded(path) || undefined,
    user: options.get("user") ?? userInfo().username,
    password: options.get("password"),
    tls: vendor === "postgres" ? postgresTls(options) : mysqlTls(options, scheme === "mariadb"),
    timeZone: zoneOf(options),
    connectTimeoutMs:
      options.number("connectTimeout", DEFAULT_CONNECT_TIMEOUT_MS / driverUnitMs) * driverUnitMs,
    queryTimeoutMs: set.length > 0 ? Math.min(...set) : 0,
    options: merged,
  };
}

/** The text without the endpoint's passwords. */
export function redacted(text: string, { password, tls }: Endpoint): string {
  const secrets = [password, tls.keyPassword].filter((secret): secret is string => Boolean(secret));
  return secrets.reduce((rest, secret) => rest.replaceAll(secret, "***"), text);
}

/** Java's drivers use the machine's zone, whatever spark.sql.session.timeZone says. */
function zoneOf(options: FormatOptions): string {
  const named = options.get("connectionTimeZone", "serverTimezone") ?? "LOCAL";
  if (/^server$/i.test(named)) throw notImplemented("connectionTimeZone=SERVER", "Name the server's zone.");
  return timeZoneOf(/^local$/i.test(named) ? machineTimeZone() : named).id;
}

function loginProperties(login: string | undefined): [string, string][] {
  if (login === undefined) return [];
  const [user = "", ...password] = login.split(":");
  const properties: [string, string][] = [["user", decoded(user)]];
  if (password.length > 0) properties.push(["password", decoded(password.join(":"))]);
  return properties;
}

function urlProperties(query: string): [string, string][] {
  const pairs = query.split("&").filter(Boolean);
  return pairs.map((pair) => {
    if (pair === "ssl" || pair === "permitMysqlScheme") return [pair.toLowerCase(), "true"];
    const [, name, value] = /^([\w.]+)=(.*)$/s.exec(pair) ?? [];
    if (name === undefined) throw malformedUrl();
    return [name.toLowerCase(), decoded(value!.replaceAll("+", " "))];
  });
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw malformedUrl();
  }
}

function malformedUrl(): KindlingError {
  return illegalArgument(
    "The URL must look like jdbc:postgresql://host:5432/db?name=value, with special characters percent-encoded.",
  );
}
