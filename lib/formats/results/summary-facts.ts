/** A summary in words, for the report and the terminal. */
import type { CameraSummary, LiveSummary, PhysicsEntry, ScaleSummary, Summary } from "./summary.ts";
import { calibrationFacts, imusInWords } from "./wearer-facts.ts";

const SOURCE_WORDS: Readonly<Record<string, string>> = {
  given_stature: "the given stature",
  population_stature: "an assumed average stature",
  ground: "the ground at the feet",
  contacts: "planted feet",
  stride: "the stride",
  floor: "the floor below the head",
  accelerometer: "the accelerometers",
  imu: "the IMUs",
  bodies: "upright bodies",
  camera: "not measured: the first frame is taken as level",
};

function inWords(source: string): string {
  return SOURCE_WORDS[source] ?? source;
}

function percent(ratio: number): string {
  return `±${(100 * ratio).toFixed(1)}%`;
}

function scaleInWords({ sources, relative_sigma }: ScaleSummary): string {
  return relative_sigma === null ? "not metric" : `${percent(relative_sigma)}, from ${sources.map(inWords).join(", ")}`;
}

/** A focal length that is less certain than this ratio is little more than the guess that it started from. */
const MAX_ESTIMATED_SIGMA = 0.2;

function cameraInWords({ width, height, calibrated, focal_length_px, focal_relative_sigma }: CameraSummary): string {
  const isEstimated = focal_relative_sigma !== null && focal_relative_sigma < MAX_ESTIMATED_SIGMA;
  const origin = calibrated ? "calibrated" : isEstimated ? "estimated" : "assumed: the camera moved too little";
  return `${width}×${height}, focal length ${focal_length_px.toFixed(0)} px (${origin})`;
}

function dropsInWords({ dropped_by_node }: LiveSummary): string {
  const dropping = Object.entries(dropped_by_node).filter(([, dropped]) => dropped > 0);
  return dropping.map(([node, dropped]) => `${dropped} by ${node}`).join(", ") || "nothing";
}

function framesInWords({ counts, camera, wearer }: Summary): string {
  if (!wearer) return `${counts.camera_poses} of ${counts.frames} tracked`;
  return camera ? `${counts.camera_poses} of ${counts.frames} have a pose` : `${counts.frames}, at the IMUs' stamps`;
}

function mapInWords({ counts, camera, maps, dense_map: dense }: Summary): string {
  if (dense) return `${dense.area_m2.toFixed(1)} m² of surface, in ${dense.triangles} triangles`;
  if (!camera) return "none";
  const onlyTurned = maps.length > 0 && maps.every((map) => map.camera_only_turned);
  return onlyTurned ? "no points: the camera stood still or only turned" : `${counts.map_points} points`;
}

function gravityInWords({ maps, wearer }: Summary): string {
  const sources = new Set(maps.map((map) => inWords(map.gravity_source)));
  return [...sources].join("; ") || (wearer ? inWords("imu") : "unknown");
}

function physicsInWords(entries: readonly PhysicsEntry[]): string {
  const texts = entries.map(({ id, corrected_frames, mean_support, weight_n }) => {
    const carried =
      weight_n === null
        ? "the ground never pushed"
        : `on average the ground carried ${(100 * mean_support).toFixed(0)}% of the model's ${weight_n.toFixed(0)} N`;
    return `${entries.length > 1 ? `#${id} ` : ""}${corrected_frames} frames corrected; ${carried}`;
  });
  return texts.join(". ");
}

export function summaryFacts(summary: Summary): [label: string, text: string][] {
  const { people, scale, camera, wearer, physics, live } = summary;
  const statures = people.map(({ id, stature_m }) => `#${id} ${stature_m.toFixed(2)} m`).join(", ");
  const facts: [string, string | undefined][] = [
    ["Frames", framesInWords(summary)],
    ["People", wearer?.stature_m ? undefined : statures || "none"],
    ["Map", mapInWords(summary)],
    ["Scale", scaleInWords(scale)],
    ["Gravity", gravityInWords(summary)],
    ["Camera", camera ? cameraInWords(camera) : "none"],
    ["IMUs", wearer && imusInWords(wearer)],
    ...(wearer ? calibrationFacts(wearer) : []),
    ["Physics", physics && physicsInWords(physics)],
    ["Dropped", live && dropsInWords(live)],
  ];
  return facts.filter((fact): fact is [string, string] => fact[1] !== undefined);
}
