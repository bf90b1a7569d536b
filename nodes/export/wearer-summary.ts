import type { Span } from "../../lib/formats/results/span.ts";
import type { WearerSummary } from "../../lib/formats/results/wearer-summary.ts";
import { calibrationSummary } from "./calibration-summary.ts";
import type { RunLog } from "./run-log.ts";
import type { StampSpan } from "./suit-log.ts";
import { rounded, secondsOf } from "./summary-numbers.ts";

function spanOf({ fromNs, toNs }: StampSpan): Span {
  return { from_s: secondsOf(fromNs), to_s: secondsOf(toNs) };
}

/** Undefined unless someone wore IMUs. */
export function wearerSummary({ latest, suit }: RunLog, scaleSources: readonly string[]): WearerSummary | undefined {
  if (!latest.calibration && !suit.span) return undefined;
  return {
    imus: suit.span ? { ...spanOf(suit.span), frames: suit.frames } : null,
    bridged: Array.from(suit.bridged, ([sensor, { seconds, spans }]) => ({
      sensor,
      seconds: rounded(seconds),
      spans: spans.map(spanOf),
    })),
    ...calibrationSummary(latest.calibration, scaleSources),
  };
}
