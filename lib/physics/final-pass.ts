/** Corrects a whole run. It looks ahead, to smooth the estimate and to choose the footholds. */
import { secondsBetween } from "../base/time.ts";
import { poseBody } from "../body/kinematics.ts";
import type { PlacedBody } from "../body/placed-body.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { velocityBetween } from "./coordinates.ts";
import { type CorrectedBody, correctedBody, type PhysicsOptions } from "./corrected-body.ts";
import { planSoles } from "./footholds.ts";
import type { Terrain } from "./ground.ts";
import { isJump, MAX_GAP_S } from "./jumps.ts";
import { footfallOf, plantingOf } from "./planting.ts";
import { Simulation } from "./simulation.ts";
import { smoothed } from "./smoothing.ts";

/** The terrain within a metre of someone's feet, on their storey. */
export type TerrainSource = (feet: Vec3) => Terrain;

/** After this much travel a new terrain is asked for, before a stride reaches the old one's edge. */
const RESURVEY_M = 0.4;

/** Only the sure part of a stance is pinned. At its ends the foot rolls, and that is real. */
const FOOTHOLD_PROBABILITY = 0.75;

/** One person's estimates, cut at every gap and jump. */
function unbrokenSpans(track: readonly PlacedBody[]): PlacedBody[][] {
  const spans: PlacedBody[][] = [];
  for (const body of track) {
    const span = spans.at(-1) ?? [];
    const [last, before] = [span.at(-1), span.at(-2)];
    const seconds = last ? secondsBetween(last.stampNs, body.stampNs) : Infinity;
    const velocity = last && before && velocityBetween(before, last, secondsBetween(before.stampNs, last.stampNs));
    if (last && seconds > 0 && seconds <= MAX_GAP_S && !isJump(last, velocity, body, seconds)) span.push(body);
    else spans.push([body]);
  }
  return spans;
}

function alongPath(source: TerrainSource, soles: readonly (readonly Vec3[])[]): (frame: number) => Terrain {
  let last: { readonly feet: Vec3; readonly terrain: Terrain } | undefined;
  return (frame) => {
    const [x, y] = vec3.centroid(soles[frame]);
    const feet: Vec3 = [x, y, Math.min(...soles[frame].map((sole) => sole[2]))];
    if (!last || vec3.distance(last.feet, feet) > RESURVEY_M) last = { feet, terrain: source(feet) };
    return last.terrain;
  };
}

function correctSpan(span: readonly PlacedBody[], source: TerrainSource, options: PhysicsOptions): CorrectedBody[] {
  const timesS = span.map(({ stampNs }) => secondsBetween(span[0].stampNs, stampNs));
  const states = smoothed(span, timesS);
  const footfalls = states.map((state, at) => footfallOf(poseBody(state), timesS[at], span[at].contacts));
  const [soles, plantedAt] = [footfalls.map((frame) => frame.soles), plantingOf(footfalls)];
  const probabilities = timesS.map((_, at) => plantedAt(at));
  const planted = probabilities.map((sites) => sites.map((probability) => probability >= FOOTHOLD_PROBABILITY));
  const plan = planSoles({ timesS, soles, planted }, alongPath(source, soles));
  const [simulation, terrainAt] = [new Simulation(options.friction), alongPath(source, soles)];
  return span.map((estimate, at) => {
    const aim = { body: poseBody(states[at]), planted: probabilities[at], soles: plan[at] };
    const simulated = simulation.follow(aim, timesS[at] - timesS[Math.max(0, at - 1)], terrainAt(at));
    return correctedBody(estimate, simulated, options);
  });
}

/** Takes everyone at each time, in order of time, and answers in the same layout. Each must be `isSound`. */
export function correctRun(
  frames: readonly (readonly PlacedBody[])[],
  source: TerrainSource,
  options: PhysicsOptions,
): CorrectedBody[][] {
  const tracks = new Map<number, PlacedBody[]>();
  for (const body of frames.flat()) {
    if (!tracks.has(body.id)) tracks.set(body.id, []);
    tracks.get(body.id)?.push(body);
  }
  const corrected = new Map<PlacedBody, CorrectedBody>();
  for (const span of [...tracks.values()].flatMap(unbrokenSpans))
    for (const [at, result] of correctSpan(span, source, options).entries()) corrected.set(span[at], result);
  return frames.map((bodies) => bodies.flatMap((body) => corrected.get(body) ?? []));
}
