import { formatStamp } from "../base/time.ts";

/** Where a suit tells what it did. */
export interface Reporter {
  warn(text: string): void;
  status(key: string, value: number | string): void;
}

/** A stamp for the user to read, in seconds. */
export function shown(stampNs: bigint): string {
  return Number(formatStamp(stampNs)).toFixed(2);
}
