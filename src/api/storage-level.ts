const LEVELS = [
  "NONE",
  "DISK_ONLY",
  "DISK_ONLY_2",
  "DISK_ONLY_3",
  "MEMORY_ONLY",
  "MEMORY_ONLY_2",
  "MEMORY_ONLY_SER",
  "MEMORY_ONLY_SER_2",
  "MEMORY_AND_DISK",
  "MEMORY_AND_DISK_2",
  "MEMORY_AND_DISK_SER",
  "MEMORY_AND_DISK_SER_2",
  "OFF_HEAP",
] as const;

export type StorageLevel = (typeof LEVELS)[number];

/** Where `persist` keeps rows. The embedded engine always uses memory first, and then disk. */
export const StorageLevel = Object.fromEntries(LEVELS.map((level) => [level, level])) as {
  readonly [Level in StorageLevel]: Level;
};
