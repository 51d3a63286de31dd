// Real PostgreSQL and MariaDB servers, with TLS. Debian's packages are installed where they are missing.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import mysql from "mysql2/promise";
import pg from "pg";
import type { Server } from "./servers.ts";
import { freePort, LOOPBACK, startServer, temporaryFolder } from "./servers.ts";

export const LOGIN = { user: "tester", password: "s3cret&pass word" };

/** The path of Oracle's `mysqld`, to be tested in MariaDB's place. Debian has no package of it. */
export const MYSQL = process.env.KINDLING_TEST_MYSQLD;

const POSTGRES_VERSIONS = "/usr/lib/postgresql";
const MARIADB = "/usr/sbin/mariadbd";
const CONNECT_ATTEMPTS = 300;

export interface Certificate {
  readonly certificate: string;
  readonly key: string;
}

/** The server also trusts its own certificate as a client's. */
export interface Database extends Server, Certificate {
  readonly url: string;
  /** Runs SQL beside Kindling, through the database's own client. */
  query(sql: string): Promise<unknown[][]>;
}

export async function startPostgres(): Promise<Database> {
  if (!postgresPrograms()) installPostgres();
  const [folder, port] = [temporaryFolder(), await freePort()];
  const { certificate, key } = makeCertificate(folder);
  const [data, passwordFile] = [join(folder, "data"), join(folder, "password")];
  writeFileSync(passwordFile, LOGIN.password);
  // PostgreSQL refuses to run as root.
  const isRoot = userInfo().uid === 0;
  if (isRoot) run("chown", "-R", "postgres", folder);
  const asOwner = isRoot ? ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"] : [];
  const program = (name: string): string[] => [...asOwner, join(postgresPrograms()!, name), "-D", data];
  const login = flags({ username: LOGIN.user, pwfile: passwordFile, auth: "scram-sha-256" });
  run(...program("initdb"), ...login, "--no-sync", "--encoding=UTF8", "--locale=C");
  const settings = flags({
    listen_addresses: LOOPBACK,
    port,
    unix_socket_directories: "",
    dynamic_shared_memory_type: "mmap",
    fsync: "off",
    ssl: "on",
    ssl_cert_file: certificate,
    ssl_key_file: key,
    ssl_ca_file: certificate,
  });
  await startServer([...program("postgres"), ...settings], port);
  const client = await whenReady(async () => {
    const attempt = new pg.Client({ host: LOOPBACK, port, database: "postgres", ...LOGIN });
    await attempt.on("error", () => {}).connect();
    return attempt;
  });
  return {
    url: `jdbc:postgresql://${LOOPBACK}:${port}/postgres`,
    certificate,
    key,
    query: async (text) => (await client.query({ text, rowMode: "array" })).rows,
    stop: () => void run(...program("pg_ctl"), "stop", "--mode=immediate"),
  };
}

export async function startMariaDb(): Promise<Database> {
  // These two packages hold the programs, and no service.
  if (!MYSQL && !existsSync(MARIADB)) install("mariadb-server-core", "mariadb-client-core");
  const [folder, port] = [temporaryFolder(), await freePort()];
  const { certificate, key } = makeCertificate(folder);
  const setup = join(folder, "setup.sql");
  writeFileSync(
    setup,
    `CREATE DATABASE shop CHARACTER SET utf8mb4;
     CREATE USER ${LOGIN.user}@'${LOOPBACK}' IDENTIFIED BY '${LOGIN.password}';
     GRANT ALL ON *.* TO ${LOGIN.user}@'${LOOPBACK}' WITH GRANT OPTION;\n`,
  );
  const common = ["--no-defaults", ...flags({ datadir: join(folder, "data"), user: userInfo().username })];
  if (MYSQL) run(MYSQL, ...common, "--initialize-insecure");
  else run("mariadb-install-db", ...common, "--skip-test-db", "--skip-name-resolve", "--force");
  const settings = flags({
    bind_address: LOOPBACK,
    port,
    socket: join(folder, "socket"),
    init_file: setup,
    skip_name_resolve: 1,
    innodb_flush_log_at_trx_commit: 0,
    ssl_cert: certificate,
    ssl_key: key,
    ssl_ca: certificate,
  });
  // MySQL would open a second port, on every address.
  const command = MYSQL ? [MYSQL, ...common, "--mysqlx=0"] : [MARIADB, ...common];
  const server = await startServer([...command, ...settings], port);
  const client = await whenReady(() =>
    mysql.createConnection({
      host: LOOPBACK,
      port,
      database: "shop",
      rowsAsArray: true,
      dateStrings: true,
      allowPublicKeyRetrieval: true,
      ...LOGIN,
    }),
  );
  client.on("error", () => {});
  // MySQL's own default refuses the zero dates that the tests store.
  await client.query("SET sql_mode = 'STRICT_TRANS_TABLES'");
  return {
    ...server,
    url: `jdbc:mysql://${LOOPBACK}:${port}/shop`,
    certificate,
    key,
    query: async (text) => (await client.query(text))[0] as unknown[][],
  };
}

/** A self-signed certificate for the name `localhost`, and so not for its address. */
export function makeCertificate(folder: string): Certificate {
  if (!existsSync("/usr/bin/openssl")) install("openssl");
  const [certificate, key] = [join(folder, "localhost.crt"), join(folder, "localhost.key")];
  const request =
    "req -x509 -nodes -newkey rsa:2048 -subj /CN=localhost -addext subjectAltName=DNS:localhost";
  run("openssl", ...request.split(" "), "-keyout", key, "-out", certificate);
  return { certificate, key };
}

/** A database listens a moment before it takes logins. */
async function whenReady<Client>(connect: () => Promise<Client>): Promise<Client> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await connect();
    } catch (error) {
      if (attempt === CONNECT_ATTEMPTS) throw error;
      await sleep(100);
    }
  }
}

function postgresPrograms(): string | undefined {
  const versions = existsSync(POSTGRES_VERSIONS) ? readdirSync(POSTGRES_VERSIONS) : [];
  const folders = versions.map((version) => join(POSTGRES_VERSIONS, version, "bin"));
  return folders.findLast((folder) => existsSync(join(folder, "initdb")));
}

/** Debian's package would create a cluster and start it, unless told not to. */
function installPostgres(): void {
  const setting = "/etc/postgresql-common/createcluster.d/kindling-tests.conf";
  mkdirSync(dirname(setting), { recursive: true });
  writeFileSync(setting, "create_main_cluster = false\n");
  try {
    install("postgresql");
  } finally {
    rmSync(setting);
  }
}

function install(...packages: string[]): void {
  const apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-o", "DPkg::Lock::Timeout=300"];
  run(...apt, "update");
  run(...apt, "install", "--yes", "--no-install-recommends", ...packages);
}

function flags(settings: Readonly<Record<string, string | number>>): string[] {
  return Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
}

function run(...[program, ...args]: string[]): void {
  execFileSync(program!, args, { cwd: "/", stdio: "pipe" });
}
