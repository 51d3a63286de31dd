const MASK = "***";
const KEY = String.raw`[\w.-]*(?:passw(?:or)?d|passphrase|pwd|secret|token|credentials?|(?:api|access|private|account)[_.-]?key)(?![a-rt-z])[\w.-]*`;
const QUOTED = String.raw`(?<quote>["'\x60])(?:\\.|(?!\k<quote>)[^\\])+\k<quote>`;

/** Each keeps its `before` group and hides the rest. */
const PATTERNS = [
  // user:secret@host
  String.raw`(?<before>\w://[^\s/:@"'\x60]*:)[^\s/"'\x60]+(?=@)`,
  // option("password", "secret")
  String.raw`(?<before>(?:(?:option|set|conf|put|append)\w*\(|\[)\s*["'\x60]${KEY}["'\x60]\s*,\s*)${QUOTED}`,
  // password: "secret", const token: string = "secret", PASSWORD 'secret'
  String.raw`(?<before>(?<![\w.-])${KEY}["']?\]?\s*(?::\s*string\s*)?(?:[:=]\s*|(?<=\s)(?=')))${QUOTED}`,
  // ?password=secret&, --token=secret, PGPASSWORD=secret
  String.raw`(?<before>(?<![\w.-])(?<!(?:const|let|var) )${KEY}=|--${KEY} )[^\s&;"'\x60=>)][^\s&;"'\x60]*`,
  String.raw`(?<before>\b(?:Bearer|Basic) )[\w.~+/=-]{8,}`,
  // Tokens that are known by their form.
  String.raw`(?<before>\b)(?:gh[pousr]_\w{20,}|github_pat_\w{20,}|AKIA[A-Z\d]{16}|dapi[a-f\d]{32}|sk-[\w-]{20,}|xox[a-z]-[\w-]{10,}|eyJ[\w-]+\.eyJ[\w-]+\.[\w-]+)`,
];

let patterns: RegExp[] | undefined;

/** The text with its passwords and tokens hidden, for keeping on disk. */
export function maskSecrets(text: string): string {
  patterns ??= PATTERNS.map((pattern) => new RegExp(pattern, "gi"));
  return patterns.reduce((masked, pattern) => {
    const quote = pattern.source.includes("<quote>") ? "$<quote>" : "";
    return masked.replace(pattern, `$<before>${quote}${MASK}${quote}`);
  }, text);
}
