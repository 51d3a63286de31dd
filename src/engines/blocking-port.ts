// How a thread that blocks hears from a worker: messages on a port, announced through shared memory.
import type { MessagePort } from "node:worker_threads";
import { receiveMessageOnPort } from "node:worker_threads";

/** The first words of the shared memory. */
export const PortSignal = {
  /** Counts the messages to the caller. */
  toCaller: 0,
  heartbeat: 1,
} as const;

export interface BlockingPort {
  readonly port: MessagePort;
  readonly signals: Int32Array;
}

export const TICK_MS = 100;
const HEARTBEAT_MS = 500;
/** Counted in ticks and not by the clock, so that a suspended process does not take its worker for dead. */
const SILENT_TICKS_BEFORE_DEAD = 1200;

/** Sleeps until the worker's next message. Gives `undefined` if the worker no longer shows signs of life. */
export function awaitMessage({ port, signals }: BlockingPort, onTick?: () => void): unknown {
  let silentTicks = 0;
  while (silentTicks <= SILENT_TICKS_BEFORE_DEAD) {
    const seen = Atomics.load(signals, PortSignal.toCaller);
    const received = receiveMessageOnPort(port);
    onTick?.();
    if (received) return received.message;
    const heartbeat = Atomics.load(signals, PortSignal.heartbeat);
    Atomics.wait(signals, PortSignal.toCaller, seen, TICK_MS);
    silentTicks = heartbeat === Atomics.load(signals, PortSignal.heartbeat) ? silentTicks + 1 : 0;
  }
  return undefined;
}

export function postAndWake({ port, signals }: BlockingPort, message: unknown): void {
  port.postMessage(message);
  Atomics.add(signals, PortSignal.toCaller, 1);
  Atomics.notify(signals, PortSignal.toCaller);
}

export function startHeartbeat({ signals }: BlockingPort): void {
  setInterval(() => Atomics.add(signals, PortSignal.heartbeat, 1), HEARTBEAT_MS).unref();
}
