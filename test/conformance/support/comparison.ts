const FRACTION = /(-?\d+\.\d+(?:E-?\d+)?)/;

/** Only the main class of an error is compared, as in `DATATYPE_MISMATCH.anything`. */
function errorClassIn(output) {
  return /^!! ([^\s.]+)/m.exec(output)?.[1];
}

/** The order of a sum and the maths library decide a float's last digits. */
function isNear(actual, expected, tolerance) {
  if (actual === null || expected === null || tolerance === 0) return actual === expected;
  const [got, wanted] = [actual.split(FRACTION), expected.split(FRACTION)];
  const isSamePiece = (piece, at) =>
    at % 2 === 0
      ? piece === got[at]
      : Math.abs(piece - got[at]) <= tolerance * Math.max(Math.abs(piece), 0.01);
  return got.length === wanted.length && wanted.every(isSamePiece);
}

function toleranceOf(type) {
  if (/\bfloat\b/.test(type)) return 1e-6;
  return /\bdouble\b/.test(type) ? 1e-12 : 0;
}

/** Puts each expected item in the place of an actual one that is as good, so that a diff shows only real differences. */
function aligned(actual, expected, isSame, isOrdered) {
  if (isOrdered)
    return actual.map((item, at) =>
      at < expected.length && isSame(item, expected[at]) ? expected[at] : item,
    );
  const unmatched = [...actual];
  const matched = expected.filter((wanted) => {
    const at = unmatched.findIndex((item) => isSame(item, wanted));
    return at >= 0 && unmatched.splice(at, 1);
  });
  return [...matched, ...unmatched];
}

function compareSql({ setup, error, names, types, rows, ordered }, output) {
  const expected = error ? { error: error.split(".")[0] } : setup ? { isDone: true } : { names, types, rows };
  if (errorClassIn(output)) return { expected, actual: { error: errorClassIn(output) } };
  const actual = JSON.parse(output);
  if (!rows || !actual.rows) return { expected, actual };
  const isSameRow = (got, wanted) =>
    wanted.every((cell, at) => isNear(got[at], cell, toleranceOf(types[at])));
  return { expected, actual: { ...actual, rows: aligned(actual.rows, rows, isSameRow, ordered) } };
}

function compareTranscript({ title, output: recorded }, output) {
  if (errorClassIn(recorded) || errorClassIn(output))
    return { expected: errorClassIn(recorded), actual: errorClassIn(output) };
  // A float that ends differently also changes the width of its column.
  const tolerance = /\.\d{14}/.test(recorded) ? 1e-12 : 0;
  const linesOf = (text) =>
    text
      .split("\n")
      .map((line) => (tolerance ? line.replace(/ |--+/g, "") : line.trimEnd()))
      .filter((line) => line !== "");
  const expected = linesOf(recorded);
  const isSameLine = (got, wanted) => isNear(got, wanted, tolerance);
  return { expected, actual: aligned(linesOf(output), expected, isSameLine, !title.endsWith("[any order]")) };
}

/** Spark's answer and Kindling's, in a form that is deeply equal when they agree. */
export function comparable(recordedCase, output) {
  return recordedCase.kind === "sql"
    ? compareSql(recordedCase.recorded, output)
    : compareTranscript(recordedCase, output);
}
