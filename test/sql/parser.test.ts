import test from "ava";
import fc from "fast-check";
import { parseExpression, parseSchema, parseStatement, sqlString } from "../../src/sql/index.ts";

const WORDS = `
  SELECT FROM WHERE GROUP BY ORDER HAVING QUALIFY LIMIT OFFSET AS ON USING JOIN LEFT NATURAL LATERAL VIEW UNION EXCEPT
  ALL DISTINCT WITH RECURSIVE VALUES TABLE CASE WHEN THEN ELSE END CAST INTERVAL DAY TO SECOND DATE TIMESTAMP X IS NOT
  NULL IN LIKE ANY BETWEEN AND OR OVER WINDOW PARTITION ROWS PRECEDING PIVOT UNPIVOT FOR ROLLUP GROUPING SETS UNNEST
  TABLESAMPLE PERCENT IDENTIFIER TRIM EXTRACT CREATE TEMP INSERT INTO DROP ALTER SHOW DESCRIBE SET TIME ZONE DECLARE
  FUNCTION RETURN INT DECIMAL ARRAY STRUCT constructor __proto__ a t \`q\` 1 1.5 1e999 9Y 1e99999999999BD 'x' '1' '' ' é
  ( ) ( ) [ ] , , . * + - < > = : :: ? ; -> => | |> /* /*+ */ -- \\`
  .trim()
  .split(/\s+/);

const STATEMENTS = [
  "WITH c ( a ) AS ( SELECT 1 ) SELECT a , sum ( b ) OVER w FROM c LEFT JOIN t USING ( a ) WINDOW w AS ( ORDER BY a )",
  "SELECT CASE WHEN a IN ( 1 , 2 ) THEN INTERVAL '1' DAY END , CAST ( a AS ARRAY < DECIMAL ( 5 , 2 ) > ) FROM t",
  "SELECT * FROM VALUES ( 1 , 'x' ) t ( a , b ) PIVOT ( max ( a ) FOR b IN ( 'x' ) ) GROUP BY ROLLUP ( a ) LIMIT 1",
  "FROM t TABLESAMPLE ( 1 PERCENT ) |> SET a = transform ( a , x -> x [ 0 ] ) |> AGGREGATE max ( a ) GROUP BY b",
  "CREATE TABLE t ( a INT DEFAULT 1 , b CHAR ( 2 ) ) USING csv OPTIONS ( sep 'x' ) PARTITIONED BY ( b )",
  "INSERT OVERWRITE t PARTITION ( b = 'x' ) ( a ) SELECT TRIM ( BOTH 'x' FROM a ) FROM UNNEST ( a )",
  "SET TIME ZONE INTERVAL 1 HOUR",
].map((text) => text.split(" "));

const word = fc.constantFrom(...WORDS);
const edit = fc.tuple(fc.nat(), fc.nat(2), fc.array(word, { maxLength: 2 }));
const damagedStatement = fc
  .tuple(fc.constantFrom(...STATEMENTS), fc.array(edit, { maxLength: 3 }))
  .map(([words, edits]) =>
    edits.reduce((all, [at, removed, added]) => all.toSpliced(at % all.length, removed, ...added), words),
  );
const anyText = fc.oneof(
  fc.oneof(damagedStatement, fc.array(word, { maxLength: 12 })).map((words) => words.join(" ")),
  damagedStatement.map((words) => words.join(" ")),
  fc.string({ unit: "binary" }),
);

function errorOf(parse, text) {
  try {
    parse(text);
  } catch (error) {
    return error;
  }
  return undefined;
}

test("any text gives a plan or an error with a place in that text", (t) => {
  const property = fc.property(
    anyText,
    fc.constantFrom(parseStatement, parseExpression, parseSchema),
    (text, parse) => {
      const error = errorOf(parse, text);
      if (
        error &&
        !(error.errorClass && error.position?.text === text && error.position.offset <= text.length)
      )
        throw error;
    },
  );
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 5000 }));
});

test("a quoted string reads back as itself, and holds nothing to substitute", (t) => {
  const text = fc.string({ unit: fc.constantFrom(..."'\"\\$ {}%_nu0\n") });
  const property = fc.property(text, (value) => {
    return parseExpression(sqlString(value)).value === value && !sqlString(value).includes("${");
  });
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 1000 }));
});

test("a syntax error points at the word that is wrong", (t) => {
  const text = "SELECT a\nFROM t WHERE a = = 1";
  t.like(errorOf(parseStatement, text), {
    errorClass: "PARSE_SYNTAX_ERROR",
    position: { offset: text.lastIndexOf("=") },
  });
});

test("deep nesting of any kind is refused, and does not overflow the stack", (t) => {
  const nest = (open, inner, close) => open.repeat(5000) + inner + close.repeat(5000);
  const texts = [
    `SELECT ${nest("(", "1", ")")}`,
    `SELECT ${nest("NOT ", "a", "")}`,
    `SELECT ${nest("~ ", "a", "")}`,
    `SELECT ${nest("trim(BOTH FROM ", "a", ")")}`,
    `SELECT ${nest("f(a => ", "a", ")")}`,
    `SELECT CAST(a AS ${nest("ARRAY<", "INT", ">")})`,
    `SELECT * FROM ${nest("(", "t", ")")}`,
    `SELECT 1 GROUP BY ${nest("GROUPING SETS (", "a", ")")}`,
    nest("SELECT * FROM (", "SELECT 1", ")"),
    nest("(", "SELECT 1", ")"),
  ];
  for (const text of texts)
    t.is(errorOf(parseStatement, text)?.errorClass, "FAILED_TO_PARSE_TOO_COMPLEX", text.slice(0, 30));
});

test("long lists and chains give shallow plans", (t) => {
  const numbers = Array.from({ length: 100_000 }, (_, at) => at);
  t.is(parseExpression(`a IN (${numbers.join(", ")})`).args.length, 100_001);
  const depth = ({ name, args }) => (name === "or" ? 1 + Math.max(...args.map(depth)) : 0);
  t.is(
    depth(
      parseExpression(
        numbers
          .slice(0, 1024)
          .map((each) => `a = ${each}`)
          .join(" OR "),
      ),
    ),
    10,
  );
});

test("valid syntax that Kindling lacks is not called a syntax error", (t) => {
  const texts = [
    "SELECT TRANSFORM (a) USING 'cat' FROM t",
    "SELECT a COLLATE UTF8_LCASE FROM t",
    "SELECT * FROM t VERSION AS OF 3",
    "SELECT * FROM a ASOF JOIN b MATCH_CONDITION (a.t >= b.t)",
    "SELECT * FROM f(TABLE t)",
    "CREATE TABLE t (a INT) CLUSTERED BY (a) INTO 4 BUCKETS",
    "CREATE TABLE t (a INT) STORED AS ORC",
    "DESCRIBE EXTENDED t AS JSON",
    "BEGIN SELECT 1; END",
    "LOAD DATA INPATH 'x' INTO TABLE t",
  ];
  for (const text of texts) t.is(errorOf(parseStatement, text)?.errorClass, "NOT_IMPLEMENTED", text);
});

test("a schema keeps NOT NULL and comments", (t) => {
  t.deepEqual(parseSchema("id LONG NOT NULL COMMENT 'key', `a b`: VARCHAR(3)").fields, [
    { name: "id", type: { kind: "long" }, nullable: false, metadata: { comment: "key" } },
    { name: "a b", type: { kind: "string" }, nullable: true },
  ]);
});

test("only a type is taken for a nested CHAR, not a comment or a name that speaks of one", (t) => {
  const table = (type) => `CREATE TABLE t (a STRUCT<${type}>) USING parquet`;
  t.is(errorOf(parseStatement, table("b: varchar(3)"))?.errorClass, "NOT_IMPLEMENTED");
  t.notThrows(() => parseStatement(table("`char(3)`: INT COMMENT 'was char(3)'")));
});
