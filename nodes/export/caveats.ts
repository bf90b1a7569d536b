/** What a run's results cannot be trusted for, in words. */
import type { Span } from "../../lib/formats/results/span.ts";
import type { Summary } from "../../lib/formats/results/summary.ts";
import type { WearerSummary } from "../../lib/formats/results/wearer-summary.ts";

/** A warning lists this many stretches. `summary.json` has them all. */
const MAX_LISTED_SPANS = 5;
/** The IMUs drift by a centimetre or two in this time, which is about the estimate's usual error. */
const NOTABLE_BLIND_S = 0.5;
/** Over a few strides, whoever stays on the ground is carried by their weight exactly. */
const SUPPORT = { minFrames: 60, tolerance: 0.2 };

type Findings = Pick<Summary, "camera" | "maps" | "lost" | "wearer" | "physics">;

function listSpans(spans: readonly Span[]): string {
  const listed = spans
    .slice(0, MAX_LISTED_SPANS)
    .map(({ from_s, to_s }) => `${from_s.toFixed(2)} to ${to_s.toFixed(2)} s`);
  return listed.join(", ") + (spans.length > MAX_LISTED_SPANS ? ` and ${spans.length - MAX_LISTED_SPANS} more` : "");
}

function cameraCaveats({ maps, lost }: Findings): (string | false)[] {
  const unscaled = maps.filter(({ scale }) => !scale.metric);
  const where = unscaled.length < maps.length ? ` from ${listSpans(unscaled)}` : "";
  return [
    lost.length > 0 && `The camera was not tracked from ${listSpans(lost)}. Those frames are left out.`,
    maps.length > 1 &&
      `Tracking started afresh in ${listSpans(maps.slice(1))}. Each such map begins where the last one ended, which is a guess.`,
    unscaled.length > 0 &&
      `The path has no metric scale${where}: nobody's feet were seen for long enough to measure it.`,
  ];
}

/** The IMUs carry every run until vision is first tied in, so only later spans are news. */
function wearerCaveats({ camera, lost }: Findings, { initialisations_s, blind }: WearerSummary): (string | false)[] {
  if (!camera) return ["There is no video, so the path comes from the IMUs alone and will drift."];
  const notable = blind.filter(
    ({ from_s, to_s }) => from_s >= initialisations_s[0] && to_s - from_s >= NOTABLE_BLIND_S,
  );
  return [
    lost.length > 0 && `There is no pose from ${listSpans(lost)}. Those frames are left out.`,
    initialisations_s.length === 0 &&
      "Vision was never tied to the body, so the path comes from the IMUs alone and will drift. That takes a few seconds of walking in a lit, textured place.",
    notable.length > 0 &&
      `The IMUs alone carried the pose from ${listSpans(notable)}. The path may have drifted there.`,
  ];
}

function physicsCaveats({ physics = [] }: Findings): string[] {
  return physics
    .filter(
      (entry) => entry.corrected_frames >= SUPPORT.minFrames && Math.abs(entry.mean_support - 1) > SUPPORT.tolerance,
    )
    .map(
      ({ id, mean_support }) =>
        `The ground's forces on person ${id} average ${(100 * mean_support).toFixed(0)}% of their weight, so do not rely on them. The motion does not fit the mapped ground.`,
    );
}

export function caveatsOf(findings: Findings): string[] {
  const texts = findings.wearer ? wearerCaveats(findings, findings.wearer) : cameraCaveats(findings);
  return [...texts, ...physicsCaveats(findings)].filter((text) => text !== false);
}
