import type { Member } from "./reference.ts";

export function exampleOf(owner: string, { name }: Member): string {
  return `${owner}.${name}`;
}
