/** The colours that the report, Foxglove and RViz share, so that a person looks the same in each. */
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

const PERSON_COLOURS = ["#ffa53d", "#f272c8", "#b6e24f", "#a78bfa", "#ff6f61", "#3fdad8"];

export const CAMERA_COLOUR = "#58b4ff";
export const VEHICLE_COLOUR = "#ffe066";
export const KEYPOINT_COLOUR = "#ffffff";

export function personColour(id: number): string {
  return PERSON_COLOURS[Math.abs(id) % PERSON_COLOURS.length];
}

/** Someone who is hidden is only predicted, and must not look like a measurement. */
const PREDICTED_OPACITY = 0.35;

export function opacityOf(isPredicted: boolean): number {
  return isPredicted ? PREDICTED_OPACITY : 1;
}

export const FORCE_COLOUR = "#ff4d6d";
/** An arrow of this length is a force of the person's whole weight. */
export const ARROW_M_PER_WEIGHT = 0.8;
/** Running peaks at this many weights. Arrows and plots show no more of an impact. */
export const MAX_SHOWN_WEIGHTS = 3;

/** `force` is a multiple of the person's weight. */
export function arrowLengthM(force: Vec3): number {
  return ARROW_M_PER_WEIGHT * Math.min(vec3.norm(force), MAX_SHOWN_WEIGHTS);
}

/** From blue through teal and green to yellow, in equal steps, each about as high as a stair. */
const HEIGHT_RAMP: readonly Vec3[] = [
  [70, 110, 225],
  [40, 190, 200],
  [90, 210, 110],
  [215, 230, 70],
  [250, 250, 200],
];
const HEIGHT_STEP_M = 0.2;

/** Red, green and blue. Beyond its end the ramp runs back, so that a stair stands out on any storey. */
export function heightColour(heightM: number): Vec3 {
  const steps = HEIGHT_RAMP.length - 1;
  const along = steps - Math.abs((Math.abs(heightM / HEIGHT_STEP_M) % (2 * steps)) - steps);
  const below = Math.min(Math.floor(along), steps - 1);
  return vec3.lerp(HEIGHT_RAMP[below], HEIGHT_RAMP[below + 1], along - below);
}
