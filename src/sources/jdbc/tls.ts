import { createPrivateKey } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import type { ConnectionOptions } from "node:tls";
import { illegalArgument } from "../../plan/errors.ts";
import type { FormatOptions } from "../../values/format-options.ts";

const MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"] as const;

/** PostgreSQL's names serve for every database. */
export type TlsMode = (typeof MODES)[number];

/** Certificates and keys are PEM text. */
export interface Tls {
  readonly mode: TlsMode;
  /** Without one, the authorities that Node trusts. */
  readonly authority?: string;
  readonly certificate?: string;
  readonly key?: string;
  readonly keyPassword?: string;
}

const MYSQL_MODES = {
  DISABLED: "disable",
  PREFERRED: "prefer",
  REQUIRED: "require",
  VERIFY_CA: "verify-ca",
  VERIFY_IDENTITY: "verify-full",
  // MariaDB's driver has names of its own.
  disable: "disable",
  trust: "require",
  "verify-ca": "verify-ca",
  "verify-full": "verify-full",
} as const;

const UNCHECKED_FACTORY = "org.postgresql.ssl.NonValidatingFactory";

export function postgresTls(options: FormatOptions): Tls {
  options.refuse("sslfactory", UNCHECKED_FACTORY, "org.postgresql.ssl.DefaultJavaSSLFactory");
  const implied = options.get("sslfactory") === UNCHECKED_FACTORY ? "require" : "verify-full";
  const mode = options.choice("sslmode", MODES, options.flag("ssl") ? implied : "prefer");
  const usual = join(homedir(), ".postgresql", "root.crt");
  return withFiles(mode, options, options.get("sslrootcert") ?? (existsSync(usual) ? usual : undefined));
}

export function mysqlTls(options: FormatOptions, isMariaDb: boolean): Tls {
  const names = Object.keys(MYSQL_MODES) as (keyof typeof MYSQL_MODES)[];
  const implied = isMariaDb ? olderMariaDbMode(options) : olderMysqlMode(options);
  const mode = MYSQL_MODES[options.choice("sslMode", names, implied)];
  return withFiles(mode, options, options.get("serverSslCert", "sslrootcert"));
}

/** Without TLS, MySQL's `caching_sha2_password` has the password encrypted with this key. */
export function serverPublicKey(options: FormatOptions): string | undefined {
  const file = options.get("serverRSAPublicKeyFile");
  return file && contentOf(file).toString();
}

function olderMysqlMode(options: FormatOptions): keyof typeof MYSQL_MODES {
  if (!options.flag("useSSL", true)) return "DISABLED";
  if (options.flag("verifyServerCertificate")) return "VERIFY_CA";
  return options.flag("requireSSL") ? "REQUIRED" : "PREFERRED";
}

function olderMariaDbMode(options: FormatOptions): keyof typeof MYSQL_MODES {
  if (!options.flag("useSsl")) return olderMysqlMode(options);
  if (options.flag("trustServerCertificate")) return "trust";
  return options.flag("disableSslHostnameVerification") ? "verify-ca" : "verify-full";
}

/** Whether to use TLS, for each attempt to connect. */
export function attemptsOf({ mode }: Tls): readonly boolean[] {
  if (mode === "allow") return [false, true];
  return mode === "prefer" ? [true, false] : [mode !== "disable"];
}

export function socketOptions({ mode, authority, certificate, key }: Tls): ConnectionOptions {
  return { ca: authority, cert: certificate, key, rejectUnauthorized: mode.startsWith("verify") };
}

function withFiles(mode: TlsMode, options: FormatOptions, authority: string | undefined): Tls {
  if (mode === "disable") return { mode };
  const [certificate, key, keyPassword] = ["sslcert", "sslkey", "sslpassword"].map((name) =>
    options.get(name),
  );
  return {
    mode,
    authority: authority && contentOf(authority).toString(),
    certificate: certificate && contentOf(certificate).toString(),
    key: key && privateKey(contentOf(key), keyPassword),
    keyPassword,
  };
}

/** PostgreSQL's Java driver wants its key as DER, so users may have either form. */
function privateKey(key: Buffer, passphrase: string | undefined): string {
  const format = key.includes("-----BEGIN") ? "pem" : "der";
  try {
    const parsed = createPrivateKey({ key, format, type: "pkcs8", passphrase: passphrase ?? "" });
    return parsed.export({ format: "pem", type: "pkcs8" }).toString();
  } catch {
    throw illegalArgument(
      "sslkey must be a private key in PEM or PKCS #8 form, and sslpassword must open it.",
    );
  }
}

function contentOf(pathOrPem: string): Buffer {
  if (pathOrPem.includes("-----BEGIN")) return Buffer.from(pathOrPem);
  try {
    return readFileSync(pathOrPem);
  } catch {
    throw illegalArgument(`Cannot read ${pathOrPem}, which a TLS option names. Check the path.`);
  }
}
