import test from "ava";
import { errorClassOf, spark } from "../../support/session.ts";
import { LOGIN, makeCertificate } from "../support/databases.ts";
import { temporaryFolder } from "../support/servers.ts";
import { eventually } from "./access.ts";

/** `modes` are the driver's names for off, required, checked, and checked with the host's name. */
export function testTls(database, { modes, usesTls, requireCertificate }) {
  const [off, required, checked, checkedWithName] = modes;
  const byName = database.url.replace("127.0.0.1", "localhost");
  const isEncrypted = (options, url = database.url) =>
    spark.read.jdbc(url, `(${usesTls}) AS t`, { ...LOGIN, ...options }).count() === 1;

  test.serial("TLS is used and checked as the options say", (t) => {
    const trusted = { sslrootcert: database.certificate };
    const stranger = { sslrootcert: makeCertificate(temporaryFolder()).certificate };
    t.false(isEncrypted({ sslmode: off }));
    t.true(isEncrypted({}));
    t.true(isEncrypted({ sslmode: required }));
    t.true(isEncrypted({ sslmode: checked, ...trusted }));
    t.true(isEncrypted({ sslmode: checkedWithName, ...trusted }, byName));
    t.throws(() => isEncrypted({ sslmode: checkedWithName, ...trusted }), { message: /altnames/ });
    for (const authority of [{}, stranger])
      t.throws(() => isEncrypted({ sslmode: checked, ...authority }), { message: /self.signed/ });
  });

  test.serial("a client's certificate is presented", async (t) => {
    const login = await requireCertificate();
    await eventually(() => errorClassOf(() => isEncrypted(login)) === "FAILED_JDBC.CONNECTION");
    t.true(isEncrypted({ ...login, sslcert: database.certificate, sslkey: database.key }));
  });
}
