/** The figures of the model card, as Markdown. */
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import type { Poser } from "../../../lib/inertial/poser.ts";
import { SEGMENT, SUIT_RATE_HZ, type SuitSegment } from "../../../lib/inertial/suit.ts";
import type { Capture } from "../motion/captures.ts";
import { activityOf } from "../motion/test-set.ts";
import { judgeRecording, scoreRecording } from "./recordings.ts";
import { framesOf, type PathScores, type Scores, score, type Trial, trialsOf } from "./scores.ts";
import { scaledErrors, silenced } from "./suits.ts";

const COLUMNS = [
  "Case",
  "Frames",
  "Joint error, mm",
  "Velocity error, m/s",
  "In 1, 2, 3 σ, %",
  "Distance ratio",
  "Drift, %",
  "Vertical drift, %",
  "Contacts right, %",
];
/** Subject 13 climbs a ladder or a step stool in these. */
const CLIMBING = /^13_3[3-8]$/;

function percent(share: number, decimals = 0): string {
  return (100 * share).toFixed(decimals);
}

function pathCells({ distanceRatio, drift, verticalDrift }: PathScores): string[] {
  return [distanceRatio.toFixed(2), percent(drift, 1), percent(verticalDrift, 1)];
}

function cells(scores: Scores, hasPath: boolean): string[] {
  return [
    String(scores.frames),
    (1000 * scores.jointErrorM).toFixed(1),
    scores.velocityErrorMS.toFixed(2),
    scores.coverage.map((share) => percent(share)).join(", "),
    ...pathCells(scores).map((cell) => (hasPath ? cell : "")),
    percent(scores.contactsRight),
  ];
}

function without(segment: SuitSegment, trials: readonly Trial[]): Trial[] {
  return trials.map((trial) => {
    const readings = trial.frames.map((frame) => frame.readings);
    return { ...trial, frames: framesOf(silenced(readings, SEGMENT[segment])) };
  });
}

/** Each trial cut into pieces of `length` frames, one starting at every second. */
function starts(trials: readonly Trial[], length: number): Trial[] {
  return trials.flatMap(({ frames, bodies, contacts }) =>
    Array.from({ length: Math.floor(frames.length / SUIT_RATE_HZ) }, (_, second) => {
      const cut = <T>(items: readonly T[]): T[] => items.slice(second * SUIT_RATE_HZ, second * SUIT_RATE_HZ + length);
      return { frames: cut(frames), bodies: cut(bodies), contacts: cut(contacts) };
    }),
  );
}

export async function captureTable(poser: Poser, captures: readonly Capture[]): Promise<string> {
  const trials = trialsOf(captures);
  const only = (isWanted: (capture: Capture) => boolean): Trial[] => trials.filter((_, at) => isWanted(captures[at]));
  const walks = (capture: Capture): boolean => activityOf(capture) === "walking";
  const walking = only(walks);
  const cases: [name: string, trials: Trial[], hasPath?: boolean][] = [
    ["All clips", trials],
    ["Running", only((capture) => activityOf(capture) === "running")],
    ["Climbing", only(({ clip }) => CLIMBING.test(clip))],
    ["Walking", walking],
    [
      "Walking, exact sensors",
      trialsOf(
        captures.filter(walks),
        scaledErrors(() => 0),
      ),
    ],
    [
      "Walking, 3 times the errors",
      trialsOf(
        captures.filter(walks),
        scaledErrors(() => 3),
      ),
    ],
    ["Walking, first 0.1 s", starts(walking, SUIT_RATE_HZ / 10), false],
    ...(["pelvis", "head", "left_forearm", "left_shank"] as const).map((segment): [string, Trial[]] => [
      `Walking, no ${segment.replace("_", " ")}`,
      without(segment, walking),
    ]),
  ];
  const rows = [COLUMNS, COLUMNS.map(() => "---")];
  for (const [name, chosen, hasPath = true] of cases) rows.push([name, ...cells(await score(poser, chosen), hasPath)]);
  return rows.map((row) => `| ${row.join(" | ")} |`).join("\n");
}

export async function recordingLine(poser: Poser, folder: string): Promise<string> {
  const { distanceM, travel, stanceSpeedMS } = await judgeRecording(poser, folder);
  const [levelM, upM] = [Math.hypot(travel[0], travel[1]), travel[2]].map((metres) => metres.toFixed(2));
  const path = `${distanceM.toFixed(1)} m, ending ${levelM} m from the start and ${upM} m above it`;
  const line = `${basename(folder)}: ${path}; the slower ankle moves at ${stanceSpeedMS.toFixed(2)} m/s.`;
  if (!existsSync(join(folder, "truth"))) return line;
  const scores = await scoreRecording(poser, folder);
  const [ratio, drift, vertical] = pathCells(scores);
  const errorMm = (1000 * scores.jointErrorM).toFixed(1);
  return `${line} Joint error ${errorMm} mm, distance ratio ${ratio}, drift ${drift}%, vertical drift ${vertical}%.`;
}
