import { Random } from "../../lib/base/random.ts";
import { rms } from "../../lib/base/statistics.ts";
import { secondsBetween, secondsToNs } from "../../lib/base/time.ts";
import type { PlacedBody } from "../../lib/body/placed-body.ts";
import type { PlacedCamera } from "../../lib/fusion/scenery.ts";
import { Camera } from "../../lib/geometry/camera.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as sim3 from "../../lib/geometry/sim3.ts";
import { closestRotation } from "../../lib/geometry/svd.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { Poser } from "../../lib/inertial/poser.ts";
import { SEGMENT } from "../../lib/inertial/suit.ts";
import { RoomTracer } from "../../lib/sim/room-tracer.ts";
import { headCamera, headLens, type WearerScript } from "../../lib/sim/wearer.ts";
import { suitFrames } from "../../lib/sim/worn-imus.ts";
import type { MapUpdate, TrackedFrame } from "../../lib/slam/exchange.ts";
import { locate } from "../../lib/slam/locate.ts";
import { SIGMA_PX } from "../../lib/slam/noise.ts";
import { WearerBackend, type Whereabouts } from "../../lib/wearer/backend.ts";
import type { WearerOptions } from "../../lib/wearer/record.ts";

export const CAMERA = new Camera(headLens(640));
const RATE_HZ = 15;

export interface Filming {
  readonly features?: number;
  readonly isBlind?: (timeS: number) => boolean;
  /** The stamp of a frame that is exposed at this time. */
  readonly stampOf?: (timeS: number) => number;
}

/** What a front end would report: corners on the room's surfaces, and after each loss a new map in a new unit. */
export function track(
  script: WearerScript,
  { features = 70, isBlind = () => false, stampOf = (timeS) => timeS }: Filming = {},
) {
  const [random, tracer, cameraAt] = [new Random(1), new RoomTracer(script.room), headCamera(script)];
  let [mapId, nextId, startedAt] = [-1, 0, -1];
  let corners: { id: number; place: Vec3 }[] = [];
  return Array.from({ length: script.durationS * RATE_HZ }, (_, frame): TrackedFrame => {
    const [timeS, T_world_camera] = [frame / RATE_HZ, cameraAt(frame / RATE_HZ)];
    if (isBlind(timeS)) [corners, startedAt] = [[], -1];
    else if (startedAt < 0) [mapId, startedAt] = [mapId + 1, frame];
    const isKeyframe = startedAt >= 0 && (frame - startedAt) % 3 === 0;
    const pixelOf = (place: Vec3) => CAMERA.project(se3.applyInverse(T_world_camera, place)) ?? ([-1, -1] as const);
    corners = corners.filter(({ place }) => pixelOf(place).every((at, axis) => at > 0 && at < [640, 480][axis]));
    while (isKeyframe && corners.length < features) {
      const ray = mat3.apply(T_world_camera.R, CAMERA.bearing(random.uniform(10, 630), random.uniform(10, 470)));
      corners.push({
        id: nextId++,
        place: vec3.addScaled(T_world_camera.t, ray, tracer.distanceAlong(T_world_camera.t, ray)),
      });
    }
    const metresPerUnit = 2 + 1.7 * mapId;
    const { R, t } = se3.between(cameraAt(startedAt / RATE_HZ), T_world_camera);
    return {
      stampNs: secondsToNs(stampOf(timeS)),
      mapId,
      state: startedAt < 0 ? "lost" : frame === startedAt ? "turning" : "moving",
      isKeyframe,
      T_map_camera: { R, t: vec3.scale(t, 1 / metresPerUnit) },
      turnRate: vec3.ZERO,
      ids: Uint32Array.from(corners, ({ id }) => id),
      pixels: Float32Array.from(corners.flatMap(({ place }) => pixelOf(place).map((at) => at + random.normal(0.3)))),
      inverseDepths: Float32Array.from(corners, ({ place }) => metresPerUnit / vec3.distance(place, T_world_camera.t)),
      colours: new Uint8Array(3 * corners.length),
      descriptors: new Uint32Array(),
    };
  });
}

/** Locates a frame among the landmarks that the back end last gave, as a front end does. */
function located(frame: TrackedFrame, update?: MapUpdate): TrackedFrame {
  const sightings = [...frame.ids].flatMap((id, at) => {
    const known = update?.hasDepth && update.landmarks.get(id);
    return known ? [{ ...known, pixel: [frame.pixels[2 * at], frame.pixels[2 * at + 1]] as const }] : [];
  });
  if (!update || sightings.length === 0) return frame;
  return { ...frame, T_map_camera: locate(CAMERA, sightings, update.T_map_camera, SIGMA_PX).T_map_camera };
}

/** Gives the poser and the back end the samples and frames in the order of their stamps, as the graph does. */
export async function estimate(
  script: WearerScript,
  frames: readonly TrackedFrame[],
  options: Partial<WearerOptions> = {},
) {
  const [poser, backend] = [await Poser.create(), new WearerBackend(options)];
  const live = { path: [] as Whereabouts[], bodies: [] as PlacedBody[] };
  const inputs = [...suitFrames(script), ...frames].sort((a, b) => Number(a.stampNs - b.stampNs));
  let update: MapUpdate | undefined;
  for (const input of inputs) {
    const seen = "readings" in input ? undefined : backend.addFrame(located(input, update), CAMERA, true);
    update = seen?.update ?? update;
    const whereabouts =
      "readings" in input
        ? backend.addSample(await poser.next(input), input.readings[SEGMENT.head])
        : seen?.whereabouts;
    const body = backend.nextBody();
    if (whereabouts) live.path.push(whereabouts);
    if (body) live.bodies.push(body);
  }
  await poser.close();
  return { live, report: backend.report, outcome: backend.finish(inputs[inputs.length - 1].stampNs) };
}

export function timeOf({ stampNs }: { stampNs: bigint }) {
  return secondsBetween(0n, stampNs);
}

/** The errors that are left once the estimate's world is turned and shifted, but not scaled, onto the true one. */
export function score(script: WearerScript, path: readonly PlacedCamera[], bodies: readonly PlacedBody[] = []) {
  const truth = path.map((pose) => headCamera(script)(timeOf(pose)));
  const [found, wanted] = [path.map(({ T_world_camera }) => T_world_camera.t), truth.map(({ t }) => t)];
  const turns = truth.map(({ R }, at) => mat3.multiply(R, mat3.transpose(path[at].T_world_camera.R)));
  const R = closestRotation(turns.reduce((sum, turn) => mat3.addScaled(sum, turn, 1)));
  const S = { scale: 1, R, t: vec3.sub(vec3.centroid(wanted), mat3.apply(R, vec3.centroid(found))) };
  return {
    cameraM: rms(found.map((place, at) => vec3.distance(sim3.apply(S, place), wanted[at]))),
    rootM: rms(
      bodies.map((body) =>
        vec3.distance(sim3.apply(S, body.T_world_pelvis.t), script.motion(timeOf(body)).T_world_pelvis.t),
      ),
    ),
    scale: 1 / sim3.align(found, wanted, "scaled").scale,
    tiltRad: vec3.angleBetween(mat3.column(R, 2), vec3.UNIT_Z),
    floorM: S.t[2],
  };
}
