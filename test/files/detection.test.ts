import test from "ava";
import iconv from "iconv-lite";
import { cellsOf, spark } from "../support/session.ts";
import { fileOf, folderOf, withNotices } from "./scratch.ts";

const CLEAN = "id,name,amount,day\n1,Zoë,1250.5,2024-03-15\n2,Ben,3.25,2024-11-05\n";
const TYPES = "id int, name string, amount double, day date";
const ROWS = [
  ["1", "Zoë", "1250.5", "2024-03-15"],
  ["2", "Ben", "3.25", "2024-11-05"],
];
const SEMICOLONS = CLEAN.replaceAll(",", ";");

function read(path, options = {}, format = "csv") {
  const { result, notices } = withNotices(() => {
    const frame = spark.read.format(format).load(path, { header: true, inferSchema: true, ...options });
    return { types: frame.dtypes.map((pair) => pair.join(" ")).join(", "), rows: cellsOf(frame) };
  });
  return { ...result, notices };
}

const dated = (first, second) => CLEAN.replace("2024-03-15", first).replace("2024-11-05", second);

const SAVED = {
  "a byte-order mark": [`\uFEFF${CLEAN}`],
  "CR line ends": [CLEAN.replaceAll("\n", "\r")],
  "CRLF line ends": [CLEAN.replaceAll("\n", "\r\n")],
  "UTF-16 with a mark": [iconv.encode(CLEAN, "utf16le", { addBOM: true }), "encoding"],
  "UTF-16 without a mark": [iconv.encode(CLEAN, "utf16be"), "encoding"],
  "a Windows code page": [iconv.encode(CLEAN, "windows-1252"), "encoding"],
  semicolons: [SEMICOLONS, "sep"],
  tabs: [CLEAN.replaceAll(",", "\t"), "sep"],
  "spaces after the commas": [CLEAN.replaceAll(",", ", "), "ignoreLeadingWhiteSpace"],
  "a sep= line": [`sep=;\n${SEMICOLONS}`, "sep"],
  "decimal commas": [SEMICOLONS.replace("1250.5", "1.250,5").replace("3.25", "3,25"), "decimalSeparator"],
  "separators between thousands": [CLEAN.replace("1250.5", '"1,250.5"'), "decimalSeparator"],
  "a title": [`Sales report\n\n${CLEAN}`, "skipRows=2"],
  "a title padded by a spreadsheet": [`Sales report;;;\n;;;\n${SEMICOLONS}`, "skipRows=2"],
  "empty rows": [`${CLEAN},,,\n,,,\n`, "skipEmptyRows"],
  "days first": [dated("15/03/2024", "05/11/2024"), 'dateFormat="d/M/yyyy"'],
  "months first": [dated("3/15/2024", "11/5/2024"), 'dateFormat="M/d/yyyy"'],
  "month names": [dated("15-Mar-2024", "05-Nov-2024"), 'dateFormat="d-MMM-yyyy"'],
};

for (const [form, [content, option]] of Object.entries(SAVED)) {
  test(`a CSV file with ${form} reads as the clean one`, (t) => {
    const { types, rows, notices } = read(fileOf(content));
    t.deepEqual({ types, rows }, { types: TYPES, rows: ROWS });
    t.deepEqual(
      notices.map((notice) => notice.includes(option)),
      option ? [true] : [],
    );
  });
}

test("a spreadsheet's quotes and line breaks are read", (t) => {
  const { rows, notices } = read(fileOf('id,note\r\n1,"say ""hi"""\r\n2,"two\nlines"\r\n3,"C:\\"\r\n'));
  t.deepEqual(rows, [
    ["1", 'say "hi"'],
    ["2", "two\nlines"],
    ["3", "C:\\"],
  ]);
  t.regex(notices.join(), /escape.*multiLine/);
});

test("what first shows far into a file is detected too", (t) => {
  const start = `id,note\n${"1,plain text\n".repeat(10_000)}`;
  const lastRow = (tail) =>
    read(fileOf(Buffer.concat([Buffer.from(start), Buffer.from(tail, "latin1")])), {
      inferSchema: false,
    }).rows.at(-1);
  t.deepEqual(lastRow("2,café\n"), ["2", "café"]);
  t.deepEqual(lastRow('2,"a ""b"", c"\n'), ["2", 'a "b", c']);
  t.deepEqual(lastRow('2,"a\nb"\n'), ["2", "a\nb"]);
  t.deepEqual(lastRow(",\n"), ["1", "plain text"]);
});

test("a quote that is never closed does not swallow the rows after it", (t) => {
  const { rows, notices } = read(fileOf(`a,b\n1,"x\n${"2,y\n".repeat(500)}`));
  t.deepEqual([rows.length, notices], [501, []]);
});

test("the code pages of other scripts are told apart", (t) => {
  const names = {
    "windows-1251": "Анна Петрова",
    shift_jis: "山田さくら",
    "euc-kr": "김민준",
    gbk: "张伟 王芳",
  };
  for (const [encoding, name] of Object.entries(names)) {
    t.deepEqual(read(fileOf(iconv.encode(`id,name\n1,${name}\n`, encoding))).rows, [["1", name]]);
  }
});

test("ambiguous dates and numbers stay text, with the reason", (t) => {
  const { types, notices } = read(fileOf('day,count\n03/04/2024,"1,234"\n05/06/2024,"2,500"\n'));
  t.is(types, "day string, count string");
  t.regex(notices.join(), /day and month are ambiguous.*comma is ambiguous/);
  t.deepEqual(read(fileOf('count\n"1,234"\n'), { decimalSeparator: "," }).rows, [["1.234"]]);
});

test("one column's spelling settles another's", (t) => {
  const { rows } = read(fileOf("a;b;c;d\n1,5;1.234;13/01/2024;03/04/2024\n"));
  t.deepEqual(rows, [["1.5", "1234", "2024-01-13", "2024-04-03"]]);
});

test("a given schema is filled from other spellings", (t) => {
  const path = fileOf("price;day\n12,50;31.01.2024\n");
  const { result } = withNotices(() =>
    cellsOf(spark.read.schema("price decimal(6,2), day date").csv(path, { header: true })),
  );
  t.deepEqual(result, [["12.50", "2024-01-31"]]);
});

test("clean files that resemble other forms are left alone", (t) => {
  const clean = [
    "tags\na;b\nc;d\n",
    "ip,version\n192.168.100.200,1.2.10\n",
    ",value\n0,5\n1,6\n",
    "a,b\nx;y;z,1\nx;y;z,2\n",
    "n\n1.234\n2.500\n",
  ];
  for (const content of clean) t.deepEqual(read(fileOf(content)).notices, [], content);
});

test("an option that is set is obeyed", (t) => {
  const { types, notices } = read(fileOf("a;b\n1;2\n"), { sep: "," });
  t.deepEqual({ types, notices }, { types: "a;b string", notices: [] });
});

test("a program's output, and anything with detection off, is read as Spark reads it", (t) => {
  t.is(read(folderOf({ _SUCCESS: "", "k=1/part.csv": "a;b\n1;2\n" })).types, "a;b string, k int");
  spark.conf.set("kindling.files.detect", false);
  t.is(read(fileOf("a;b\n1;2\n")).types, "a;b string");
  spark.conf.unset("kindling.files.detect");
});

test("pretty-printed JSON is read whole, even as several documents", (t) => {
  for (const content of [JSON.stringify([{ a: 1 }, { a: 2 }], null, 2), '{\n "a": 1\n}\n{\n "a": 2\n}\n']) {
    const { rows, notices } = read(fileOf(content, "data.json"), {}, "json");
    t.deepEqual(rows, [["1"], ["2"]]);
    t.regex(notices.join(), /multiLine/);
  }
});

test("a workbook or an unnamed gzip file is refused by what it is", (t) => {
  t.throws(() => read(fileOf(Buffer.from("504b03041400", "hex"))), { message: /Excel workbook/ });
  t.throws(() => read(fileOf(Buffer.from("1f8b0800", "hex"))), { message: /ends in \.gz/ });
});

test("nulls in place of values, and a header in another order, get a notice", (t) => {
  const noticesOf = (content, options, format = "csv") => {
    const reader = spark.read
      .format(format)
      .schema("a int, b int")
      .options({ header: true, ...options });
    return withNotices(() => reader.load(fileOf(content)).collect()).notices;
  };
  const [notice, ...others] = noticesOf("a,b\n1,(2)\n3,x\n");
  t.regex(notice, /line 2, where "\(2\)" in `b` is not int \(mode\)/);
  t.deepEqual(others, []);
  t.regex(noticesOf('{"a":"x"}\n', {}, "json").join(), /line 1.*\(mode\)/);
  t.regex(noticesOf("b,a\n1,2\n").join(), /enforceSchema/);
  t.deepEqual(noticesOf("b,a\n1,x\n", { mode: "PERMISSIVE", enforceSchema: true }), []);
  t.deepEqual(noticesOf("x,y\n1,2\n"), []);
});
