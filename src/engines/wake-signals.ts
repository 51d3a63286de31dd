// How a thread that blocks hears from a worker: each message is announced through shared memory.

/** The first words of the shared memory. */
export const WakeSignal = {
  /** Counts the messages to the caller. */
  toCaller: 0,
  heartbeat: 1,
} as const;

export const TICK_MS = 100;
const HEARTBEAT_MS = 500;
/** Counted in ticks and not by the clock, so that a suspended process does not take its worker for dead. */
const SILENT_TICKS_BEFORE_DEAD = 1200;

export function newWakeSignals(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(Object.keys(WakeSignal).length * Int32Array.BYTES_PER_ELEMENT));
}

/** Sleeps until `receive` has a message. Gives `undefined` if the worker no longer shows signs of life. */
export function awaitMessage<Message>(
  signals: Int32Array,
  receive: () => Message | undefined,
): Message | undefined {
  let silentTicks = 0;
  while (silentTicks <= SILENT_TICKS_BEFORE_DEAD) {
    const seen = Atomics.load(signals, WakeSignal.toCaller);
    const received = receive();
    if (received) return received;
    const heartbeat = Atomics.load(signals, WakeSignal.heartbeat);
    Atomics.wait(signals, WakeSignal.toCaller, seen, TICK_MS);
    silentTicks = heartbeat === Atomics.load(signals, WakeSignal.heartbeat) ? silentTicks + 1 : 0;
  }
  return undefined;
}

export function wakeCaller(signals: Int32Array): void {
  Atomics.add(signals, WakeSignal.toCaller, 1);
  Atomics.notify(signals, WakeSignal.toCaller);
}

export function startHeartbeat(signals: Int32Array): void {
  setInterval(() => Atomics.add(signals, WakeSignal.heartbeat, 1), HEARTBEAT_MS).unref();
}
