import test from "ava";
import { Chalk } from "chalk";
import fc from "fast-check";
import stringWidth from "string-width";
import { encodeMessage, MessageDecoder } from "../../src/cli/evaluator/channels.ts";
import { isUnfinished } from "../../src/repl/text/continuation.ts";
import { scan, Scanner } from "../../src/repl/text/scanner.ts";
import { maskSecrets } from "../../src/repl/text/secrets.ts";
import { Editor } from "../../src/ui/input/editor.ts";
import { KeyParser } from "../../src/ui/input/keys.ts";
import { highlight } from "../../src/ui/output/highlight.ts";
import { drawTable } from "../../src/ui/output/table.ts";

const SEEDED = { seed: 1, numRuns: 200 };

test("an entry is unfinished only where another line could finish it", (t) => {
  const unfinished = [
    "f(",
    "[1,",
    "`a${",
    "`a${1}b",
    "/* a",
    "1 +",
    "df.",
    "x =>",
    "const",
    "const a =",
    "if (a)",
    "for await (a of b)",
    "function f()",
    "class A extends B",
    "try {}",
    "do {}",
    "import { a }",
    "a >",
    "a ? b :",
    "'a\\",
    ":time f(",
    ":sql SELECT (1",
  ];
  const finished = [
    "",
    "f()",
    "a // (",
    "'('",
    "/[(]/",
    "a / (b) / c",
    "`a${`}`}`",
    "a++",
    "a!",
    "let a: Array<string>",
    "[] as const",
    "a.in",
    "p.catch(f)",
    "do {} while (a)",
    "try {} catch {}",
    "import 'a'",
    "import('a')",
    "f(]",
    "f('a",
    ")",
    "function f() {}",
    ":sh echo (",
  ];
  t.deepEqual(
    unfinished.filter((text) => !isUnfinished(text)),
    [],
  );
  t.deepEqual(
    finished.filter((text) => isUnfinished(text)),
    [],
  );
});

test("highlighting keeps any text as it is, and a scan can go on line by line", (t) => {
  const code = fc.string({ unit: fc.constantFrom(..."`${}'\"/*\\\n a1.(:é", "😀") });
  t.notThrows(() =>
    fc.assert(
      fc.property(
        code,
        (text) =>
          highlight(text)
            .map((span) => span.text)
            .join("") === text,
      ),
      SEEDED,
    ),
  );
  const goesOn = (first, second) => {
    const scanner = new Scanner();
    scanner.scan(first);
    t.deepEqual(scanner.scan(`${first}\n${second}`), scan(`${first}\n${second}`));
  };
  fc.assert(fc.property(code, code, goesOn), SEEDED);
});

test("passwords and tokens are masked, and ordinary code is not", (t) => {
  const secret = [
    '.option("password", "S3CRET")',
    "{ password: 'S3CRET', user: 'a' }",
    '{ "accessToken": "S3CRET" }',
    "const apiKey: string = `S3CRET`",
    '"jdbc:postgresql://h/db?user=a&password=S3CRET&ssl=true"',
    '"mysql://me:S3C@RET@host/db"',
    '"sc://h:1/;token=S3CRET"',
    'conf.set("fs.s3a.secret.key", "S3CRET")',
    ":sh PGPASSWORD=S3CRET psql",
    ":sh tool --token S3CRET",
    '"Bearer S3CRETS3CRET"',
    ":sql CREATE TABLE t USING jdbc OPTIONS (password 'S3CRET')",
    'process.env["DB_PASSWORD"] = "S3CRET"',
    '{ password: "S3\\"CRET" }',
  ];
  for (const text of secret) t.regex(maskSecrets(text), /^(?!.*(S3C|RET)).*\*\*\*/, text);
  const ordinary = [
    'df.select("token", "count")',
    'df.withColumn("tokens", split("text", " "))',
    "const tokenizer = 'basic'",
    "words.map(token=>token.length)",
    "{ password: process.env.PASSWORD }",
    '"https://example.com:8080/a@b"',
  ];
  t.deepEqual(ordinary.map(maskSecrets), ordinary);
});

test("keys and pastes are the same however the bytes are cut", (t) => {
  const input = "\x1b[A\x1b[1;5D\x1bb\x7f\x1bOH\x1b[3~\x03\x1b[200~a\r\n\x03b\x1b[201~\x1b\r";
  const expected = [
    "up",
    "alt-left",
    "alt-b",
    "backspace",
    "home",
    "delete",
    "ctrl-c",
    "a\n\x03b",
    "alt-enter",
  ];
  for (let cut = 0; cut < input.length; cut++) {
    const parser = new KeyParser();
    const keys = [...parser.push(input.slice(0, cut)), ...parser.push(input.slice(cut))];
    t.deepEqual(
      keys.map((key) => key.name ?? key.text),
      expected,
    );
  }
});

test("messages are told from raw output however the bytes are cut", (t) => {
  const input = `raw\0${encodeMessage({ kind: "text", text: "\0kindling:\n" })}more\n${encodeMessage({ kind: "done" })}`;
  for (let cut = 0; cut < input.length; cut++) {
    const decoder = new MessageDecoder();
    const messages = [...decoder.push(input.slice(0, cut)), ...decoder.push(input.slice(cut))];
    t.is(
      messages.map(({ kind, text }) => (kind === "written" ? text : `<${kind}>`)).join(""),
      "raw\0<text>more\n<done>",
    );
  }
});

test("the editor has readline's keys, and steps over whole characters", (t) => {
  const after = (text, keys) => {
    const editor = new Editor();
    editor.reset(text);
    for (const key of keys.split(" ")) editor.press(key);
    return `${editor.text.slice(0, editor.cursor)}|${editor.text.slice(editor.cursor)}`;
  };
  t.is(after("a👨‍👩‍👧e\u0301", "left backspace"), "a|e\u0301");
  t.is(after("df.show(20)", "alt-b alt-b ctrl-k ctrl-a ctrl-y"), "show(20)|df.");
  t.is(after("one two.three", "ctrl-w"), "one |");
  t.is(after("one two.three", "alt-backspace ctrl-a alt-d"), "| two.");
  t.is(after("a\nsohw", "left left ctrl-t"), "a\nsho|w");
  t.is(after("a\nb", "ctrl-u ctrl-_"), "a\nb|");
});

test("a drawn table is rectangular, fits the terminal, and holds no control character", (t) => {
  const text = fc.string({
    unit: fc.constantFrom("a", " ", "名", "👨‍👩‍👧", "🇳🇴", "e\u0301", "\x1b", "\n", "\x9b", "\u202e"),
    maxLength: 30,
  });
  const views = fc.integer({ min: 1, max: 8 }).chain((count) =>
    fc.record({
      columns: fc.array(fc.record({ name: text, type: fc.constant("string"), isNumeric: fc.boolean() }), {
        minLength: count,
        maxLength: count,
      }),
      rows: fc.array(fc.array(fc.option(text), { minLength: count, maxLength: count }), {
        minLength: 1,
        maxLength: 2,
      }),
      truncate: fc.constantFrom(0, 20),
      vertical: fc.boolean(),
      hasMoreRows: fc.constant(false),
    }),
  );
  const isSound = (view, width) => {
    const lines = drawTable(view, width, new Chalk({ level: 0 }))
      .trimEnd()
      .split("\n");
    const widths = new Set(lines.filter((line) => /^[┌│├└]/.test(line)).map((line) => stringWidth(line)));
    return (
      widths.size === 1 && lines.every((line) => stringWidth(line) <= width && !/[\p{Cc}\u202e]/u.test(line))
    );
  };
  t.notThrows(() =>
    fc.assert(fc.property(views, fc.integer({ min: 20, max: 120 }), isSound), { ...SEEDED, numRuns: 40 }),
  );
});
