import { EXAMPLES } from "./example-arguments.ts";
import type { Member } from "./reference.ts";

const BRACKETED = /\([^()]*\)|<[^<>]*>|\[[^[\]]*\]|\{[^{}]*\}/;

/** A call of the member. Where no arguments are on record, its parameters' names stand for them. */
export function exampleOf(owner: string, { name, kind, signatures }: Member): string {
  const { on = owner.replace(/^[A-Z]/, (letter) => letter.toLowerCase()), args = {} } = EXAMPLES[owner] ?? {};
  const recorded = Object.entries(args)
    .find(([names]) => names.split(" ").includes(name))?.[1]
    .replaceAll("NAME", name);
  if (recorded?.startsWith("=")) return recorded.slice(1);
  const target = [kind === "static" ? owner : on, name].filter(Boolean).join(".");
  const [signature = ""] = signatures;
  const isCalled = !signature.startsWith(`${name}:`) && signature !== name;
  return isCalled ? `${target}(${recorded ?? requiredParameters(signature).join(", ")})` : target;
}

function requiredParameters(signature: string): string[] {
  let list = signature.replace(/^[^(]*\(/, "").replaceAll("=>", "");
  while (BRACKETED.test(list)) list = list.replace(BRACKETED, "");
  const parameters = list.slice(0, list.indexOf(")")).split(",");
  return parameters.flatMap((parameter) => /^\s*(\w+):[^=]*$/.exec(parameter)?.[1] ?? []);
}
