/** Times and figures as `summary.json` holds them. */
import { formatStamp } from "../../lib/base/time.ts";
import { nanosecondsOf } from "../../lib/graph/stamps.ts";
import type { Time } from "../../msgs/generated/builtin_interfaces.ts";

export const secondsOf = (stampNs: bigint): number => Number(formatStamp(stampNs));
export const secondsAt = (stamp: Time): number => secondsOf(nanosecondsOf(stamp));
export const rounded = (value: number): number => Number(value.toPrecision(4));
