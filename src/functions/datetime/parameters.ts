import { types } from "../../plan/data-type.ts";
import { exactly, family, named, plain, string } from "../core/parameters.ts";
import { isTimestamp } from "./clocks.ts";

/** A timestamp of either type. Anything else becomes one with a zone. */
export const anyTimestamp = family("timestamp", isTimestamp, types.timestamp);
export const timestampNtz = exactly(types.timestampNtz);
export const time = family("time", ({ kind }) => kind === "time", types.time());
export const seconds = named("seconds", exactly(types.decimal(16, 6)));
export const pattern = named("format", plain(string));
export const zoneId = named("timeZone", plain(string));
