const MAX_PORT = 65_535;

export function parsePort(text: string): number | undefined {
  return /^\d+$/.test(text) && Number(text) <= MAX_PORT ? Number(text) : undefined;
}
