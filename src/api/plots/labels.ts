import { widthOf } from "../../values/table-text.ts";

/** The first label at the left, the last at the right, and a third between them where there is room. */
export function spread(labels: readonly string[], width: number): string {
  const [first = "", last = ""] = [labels[0], labels.at(-1)];
  const middle = labels.length === 3 ? labels[1]! : "";
  const middleStart = Math.floor((width - widthOf(middle)) / 2);
  const fits = middleStart > Math.max(widthOf(first), widthOf(last));
  const head = fits ? first + " ".repeat(middleStart - widthOf(first)) + middle : first;
  return head + " ".repeat(Math.max(1, width - widthOf(head) - widthOf(last))) + last;
}

export function cut(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const characters = [...text].slice(0, width);
  while (characters.length > 0 && widthOf(characters.join("")) >= width) characters.pop();
  return `${characters.join("")}…`;
}
