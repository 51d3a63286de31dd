// What needs no server. The rest is in test/integration.
import test from "ava";
import fc from "fast-check";
import { types } from "../../src/plan/data-type.ts";
import { endpointOf } from "../../src/sources/jdbc/endpoint.ts";
import { cellsOfLine, cellWriter, parseArray } from "../../src/sources/jdbc/postgres/copy-text.ts";
import { parseTableName } from "../../src/sources/jdbc/table-name.ts";
import { UTC } from "../../src/values/datetime/time-zones.ts";

const endpoint = (url, options = {}) => endpointOf(new Map(Object.entries({ url, ...options })));

test("a URL gives the address and the login", (t) => {
  t.like(endpoint("jdbc:postgresql://localhost/my%20db?user=a&password=p%26q+r&connectTimeout=3"), {
    vendor: "postgres",
    label: "jdbc:postgresql://localhost:5432/my%20db",
    database: "my db",
    user: "a",
    password: "p&q r",
    connectTimeoutMs: 3000,
  });
  t.like(endpoint("jdbc:mysql://a:p%40:@[::1]:3307/shop"), {
    label: "jdbc:mysql://[::1]:3307/shop",
    host: "::1",
    password: "p@:",
  });
  t.like(endpoint("jdbc:postgresql:shop"), { host: "localhost", database: "shop" });
  t.like(endpoint("jdbc:mariadb://localhost"), { vendor: "mysql", port: 3306, database: undefined });
});

test("each driver's TLS options choose a mode", (t) => {
  const modes = {
    "postgresql://localhost/": "prefer",
    "postgresql://localhost/?ssl": "verify-full",
    "postgresql://localhost/?ssl=true&sslfactory=org.postgresql.ssl.NonValidatingFactory": "require",
    "mysql://localhost/?useSSL=false": "disable",
    "mysql://localhost/?requireSSL=true": "require",
    "mysql://localhost/?verifyServerCertificate=true": "verify-ca",
    "mariadb://localhost/?useSsl=true": "verify-full",
    "mariadb://localhost/?useSsl=true&trustServerCertificate=true": "require",
  };
  for (const [url, mode] of Object.entries(modes)) t.is(endpoint(`jdbc:${url}`).tls.mode, mode, url);
});

test("a URL that cannot be used is refused without being quoted", (t) => {
  const urls = {
    "postgresql://u:secret@localhost/db": "ILLEGAL_ARGUMENT",
    "jdbc:mysql://u:secret/more@localhost/db": "ILLEGAL_ARGUMENT",
    "jdbc:mysql://localhost/db;password=secret": "ILLEGAL_ARGUMENT",
    "jdbc:mysql://localhost/db?password=a&secret": "ILLEGAL_ARGUMENT",
    "jdbc:mysql://localhost/db?password=secret%": "ILLEGAL_ARGUMENT",
    "jdbc:mysql://localhost/db?trustCertificateKeyStorePassword=secret": "NOT_IMPLEMENTED",
    "jdbc:postgresql://localhost:1,localhost:2/db?password=secret": "NOT_IMPLEMENTED",
    "jdbc:oracle:thin:u/secret@localhost": "NOT_IMPLEMENTED",
  };
  for (const [url, errorClass] of Object.entries(urls)) {
    const error = t.throws(() => endpoint(url));
    t.is(error.errorClass, errorClass, url);
    t.notRegex(error.message, /secret/);
  }
});

test("only a name is taken for a table to write", (t) => {
  t.like(parseTableName('sales."Q1 ""a"".b"', "postgres"), { schema: "sales", name: '"Q1 ""a"".b"' });
  t.like(parseTableName(" größe ", "mysql"), { schema: undefined, name: "größe" });
  for (const text of ["", "a b", "a;b", '"a" "b"', "`a`", "a--", "(SELECT 1) t"])
    t.throws(() => parseTableName(text, "postgres"), { message: /name of a table/ });
});

test("any strings survive COPY's lines and PostgreSQL's arrays", (t) => {
  const text = fc.option(fc.string({ unit: fc.constantFrom(...'\\\t\n\r"{}, Nn😀', "NULL") }));
  const [writeText, writeArray] = [types.string, types.array(types.string)].map((type) =>
    cellWriter(type, UTC),
  );
  const property = fc.property(text, fc.array(text), (one, many) => {
    const cells = cellsOfLine(`${writeText(one)}\t${writeArray(many)}`);
    t.deepEqual([cells[0], parseArray(cells[1])], [one, many]);
  });
  fc.assert(property, { seed: 1 });
});
