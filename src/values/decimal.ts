import { inspect } from "node:util";
import { illegalArgument } from "../plan/errors.ts";
import { decimalText } from "./number-text.ts";
import { magnitude, rescale } from "./whole-numbers.ts";

/** Far beyond Spark's 38 digits; it only keeps `1e999999999` from taking all the memory. */
const MAX_EXPONENT = 1000;

/** An exact decimal number. Arithmetic on it goes through `valueOf`, and so through doubles. */
export class Decimal {
  /** The digits without the point: 1.50 is 150 with a scale of 2. */
  readonly unscaled: bigint;
  readonly scale: number;

  /** `new Decimal("1.50")`, or from its parts, `new Decimal(150n, 2)`. */
  constructor(value: string | number | bigint, scale = 0) {
    [this.unscaled, this.scale] = typeof value === "bigint" ? [value, scale] : parse(String(value));
  }

  /** The same number with another scale, rounded half up. */
  withScale(scale: number): Decimal {
    return new Decimal(rescale(this.unscaled, this.scale, scale), scale);
  }

  /** The number of digits, at least as many as the scale. */
  get precision(): number {
    return Math.max(magnitude(this.unscaled).toString().length, this.scale);
  }

  toString(): string {
    return decimalText(this.unscaled, this.scale);
  }

  valueOf(): number {
    return Number(this.toString());
  }

  /** Text, since a JSON number would be read back rounded. */
  toJSON(): string {
    return this.toString();
  }

  [inspect.custom](): string {
    return this.toString();
  }
}

function parse(text: string): [unscaled: bigint, scale: number] {
  const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text.trim());
  const [, sign = "", whole = "", fraction = "", exponent = "0"] = match ?? [];
  if (!match || Math.abs(Number(exponent)) > MAX_EXPONENT)
    throw illegalArgument(`${JSON.stringify(text)} is not a decimal number.`);
  const unscaled = BigInt(sign + whole + fraction);
  const scale = fraction.length - Number(exponent);
  return scale >= 0 ? [unscaled, scale] : [unscaled * 10n ** BigInt(-scale), 0];
}
