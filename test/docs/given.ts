const HOMES = `
spark.createDataFrame([["High St", 2000, 300], ["Low St", 2010, 100]], "street string, zip int, price int").write.parquet("homes");
const people = spark.createDataFrame([["Ana", 34]], "name string, age int");
people.createTempView("people");
const pairs = spark.createDataFrame([[1, 2], [1, 3]], "k int, n int");`;

const EVENTS = `
const events = spark.sql(\`SELECT 'ana' AS user, TIMESTAMP '2026-01-01 10:07:00' AS ts,
  '{"id": 1, "items": [{"sku": "pen", "qty": 2}]}' AS body\`);`;

const SALES = `
spark.createDataFrame([[2026, 120.5]], "year int, amount double").write.parquet("sales");
spark.read.parquet("sales").createTempView("sales");`;

const REPORTS = `
import type { DataFrame } from "kindling";
export const byUser = (mail: DataFrame) => mail.groupBy("user").count();`;

/** What each page's examples take for granted: files in the working folder, and entries that came before. */
export const given = {
  "closures.md": { files: { "lines.txt": "to be or not to be\n" }, entries: HOMES },
  "dates-and-times.md": { entries: EVENTS },
  "files.md": { files: { "sales/2026.csv": "year,amount\n2026,120.5\n" } },
  "nested-data.md": { entries: EVENTS },
  "reloading.md": {
    files: { "reports.ts": REPORTS },
    entries: `const mail = spark.createDataFrame([{ user: "ana" }]);`,
  },
  "sql.md": { entries: SALES },
};
