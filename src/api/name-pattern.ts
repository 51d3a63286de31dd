/** The patterns of SHOW and of the catalog's lists: `*` is any text, `|` parts choices, and case is ignored. */
export function matchesPattern(name: string, pattern = "*"): boolean {
  return pattern
    .trim()
    .split("|")
    .some((choice) => {
      try {
        return new RegExp(`^(?:${choice.replaceAll("*", ".*")})$`, "is").test(name);
      } catch {
        // The rest of a choice is a regular expression, and Spark skips one that is invalid.
        return false;
      }
    });
}
