/** Corrects a whole run. It looks ahead, to smooth the estimate and to choose the footholds. */
import { secondsBetween } from "../base/time.ts";
import { poseBody } from "../body/kinematics.ts";
import type { PlacedBody } from "../body/placed-body.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { velocityBetween } from "./coordinates.ts";
import { type CorrectedBody, correctedBody, type PhysicsOptions } from "./corrected-body.ts";
import { planSoles } from "./footholds.ts";
import { isJump, MAX_GAP_S } from "./jumps.ts";
import { footfallOf, plantingOf } from "./planting.ts";
import { Simulation } from "./simulation.ts";
import { smoothed } from "./smoothing.ts";
import { heightWeightsOf } from "./stances.ts";
import type { Terrain } from "./terrain.ts";

/** The terrain within a metre of someone's feet, on their storey. */
export type TerrainSource = (feet: Vec3) => Terrain;

/** After this much travel a new terrain is asked for, before a stride reaches the old one's edge. */
const RESURVEY_M = 0.4;

/** The path is gone over several times. Beyond this many, its terrains are surveyed anew each time, to bound the memory. */
const KEPT_TERRAINS = 256;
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

/** The terrain at each frame. Frames are best asked for in order. */
function alongPath(source: TerrainSource, soles: readonly (readonly Vec3[])[]): (frame: number) => Terrain {
  const stations: Vec3[] = [];
  const stationOf = soles.map((sites) => {
    const [x, y] = vec3.centroid(sites);
    const [feet, last]: [Vec3, Vec3 | undefined] = [[x, y, Math.min(...sites.map((sole) => sole[2]))], stations.at(-1)];
    if (!last || vec3.distance(last, feet) > RESURVEY_M) stations.push(feet);
    return stations.length - 1;
  });
  const kept: { readonly station: number; readonly terrain: Terrain }[] = [];
  return (frame) => {
    const station = stationOf[frame];
    const slot = Math.min(station, KEPT_TERRAINS - 1);
    if (kept[slot]?.station !== station) kept[slot] = { station, terrain: source(stations[station]) };
    return kept[slot].terrain;
  };
}

function correctSpan(span: readonly PlacedBody[], source: TerrainSource, options: PhysicsOptions): CorrectedBody[] {
  const timesS = span.map(({ stampNs }) => secondsBetween(span[0].stampNs, stampNs));
  const bodies = smoothed(span, timesS).map(poseBody);
  const footfalls = bodies.map((body, at) => footfallOf(body, timesS[at], span[at].contacts));
  const [soles, plantedAt] = [footfalls.map((frame) => frame.soles), plantingOf(footfalls)];
  const probabilities = timesS.map((_, at) => plantedAt(at));
  const planted = probabilities.map((sites) => sites.map((probability) => probability >= FOOTHOLD_PROBABILITY));
  const steps = { timesS, soles, planted, heightWeights: bodies.map(heightWeightsOf) };
  const { plans, terrainAt } = planSoles(steps, alongPath(source, soles));
  const simulation = new Simulation(options.friction);
  return span.map((estimate, at) => {
    const aim = { body: bodies[at], planted: probabilities[at], plan: plans[at] };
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
