/**
 * A running query holds one of the four threads of Node's pool, so clients get three between them, and the prompt
 * always finds one.
 */
const SLOTS = 3;

let taken = 0;
const waiting: (() => void)[] = [];

/** Starts the work once a slot is free. */
export async function inSlot<Result>(work: () => Promise<Result>): Promise<Result> {
  if (taken < SLOTS) taken++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    return await work();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else taken--;
  }
}
