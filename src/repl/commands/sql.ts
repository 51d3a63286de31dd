import type { Shell } from "../shell.ts";

/** Statements that give one text of several lines. */
const GIVES_TEXT = /^(explain|show\s+create)\b/i;
/** Statements that describe something, which is of no use when cut to 20 rows of 20 characters. */
const GIVES_REPORT = /^(show|desc|describe|set)\b/i;
const REPORT_ROWS = 1000;

/** Runs a statement, shows its result, and remembers the code that does the same. */
export function runSql(query: string, shell: Shell): void {
  const text = query.replace(/;\s*$/, "");
  const frame = shell.workspace.activeSession.sql(text);
  const call = `spark.sql(${JSON.stringify(text)})`;
  if (frame.columns.length === 0) {
    shell.remember(`void ${call}`);
  } else if (GIVES_TEXT.test(text)) {
    shell.print([String(frame.first().get(0)).trimEnd()]);
    shell.remember(`console.log(${call}.first().get(0))`);
  } else if (GIVES_REPORT.test(text)) {
    frame.show(REPORT_ROWS, false);
    shell.remember(`${call}.show(${REPORT_ROWS}, false)`);
  } else {
    frame.show();
    shell.remember(`${call}.show()`);
  }
}
