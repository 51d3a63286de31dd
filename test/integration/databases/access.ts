import { setTimeout as sleep } from "node:timers/promises";
import { spark } from "../../support/session.ts";
import { LOGIN } from "../support/databases.ts";

// The drivers read timestamps without a zone in the machine's.
process.env.TZ = "UTC";

export function printed(action) {
  const { write } = process.stdout;
  let text = "";
  process.stdout.write = (chunk) => Boolean((text += chunk));
  try {
    action();
  } finally {
    process.stdout.write = write;
  }
  return text;
}

export const queriesOf = (frame) =>
  [...printed(() => frame.explain()).matchAll(/Query: (.*)/g)].map(([, sql]) => sql);

export function accessTo({ url }) {
  return {
    read: (table, options) => spark.read.jdbc(url, table, { ...LOGIN, ...options }),
    write: (frame, table, mode = "overwrite", options = {}) =>
      frame.write.mode(mode).jdbc(url, table, { ...LOGIN, ...options }),
  };
}

export async function eventually(condition) {
  for (let attempt = 0; !(await condition()); attempt++) {
    if (attempt === 400) throw new Error(`${condition} never held.`);
    await sleep(150);
  }
}
