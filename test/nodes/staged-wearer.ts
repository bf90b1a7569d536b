/** The messages of a wearer's run, and the output folder that the real exporter makes of them. */
import { join } from "node:path";
import { secondsToNs } from "../../lib/base/time.ts";
import { solesOf } from "../../lib/body/feet.ts";
import { poseBody } from "../../lib/body/kinematics.ts";
import { meanShape } from "../../lib/body/shape.ts";
import { JOINT } from "../../lib/body/skeleton.ts";
import { BagWriter } from "../../lib/formats/bag/bag-writer.ts";
import { centredPinhole } from "../../lib/geometry/camera.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { toCameraInfo } from "../../lib/graph/camera-messages.ts";
import { toPoint, toPoseMessage } from "../../lib/graph/geometry-messages.ts";
import { header, timeOf } from "../../lib/graph/stamps.ts";
import type { Topic } from "../../lib/graph/topic.ts";
import { SUIT_SEGMENTS } from "../../lib/inertial/suit.ts";
import { layoutAround } from "../../lib/mapping/elevation/grid.ts";
import type { Mesh } from "../../lib/mapping/mesh.ts";
import { arc, walk } from "../../lib/sim/gait.ts";
import { T_BASE_CAMERA } from "../../lib/slam/odometer.ts";
import { exporter } from "../../nodes/exporter.ts";
import { toGridMap } from "../../nodes/messages/grid-map.ts";
import { toSuitFrame } from "../../nodes/messages/inertial.ts";
import { toSurfaceCloud, toSurfaceMesh } from "../../nodes/messages/mesh.ts";
import { toBodies } from "../../nodes/messages/people.ts";
import { toCameraPose, toPath, toPointCloud } from "../../nodes/messages/world.ts";
import { plainJpeg } from "../formats/report-data.ts";

export const RATE_HZ = 20;
export const WEIGHT_N = 700;
/** The room is green, with a red ceiling, and holds a blue step. Each box is its low and its high corner. */
export const ROOM: readonly [Vec3, Vec3] = [
  [-2, -2, 0],
  [4, 2, 2.5],
];
export const STEP: readonly [Vec3, Vec3] = [
  [1, 0.5, 0],
  [1.5, 1, 0.25],
];
const PARTITION: readonly [Vec3, Vec3] = [
  [-2, -1.25, 0],
  [4, -1, 2.25],
];
/** The estimates differ, so that a test can tell them apart. The back end's bodies lie under those of the physics. */
export const CAUSAL_SHIFT_M: Vec3 = [0, 0.3, 0];
export const PHYSICS_LIFT_M = 0.02;
/** The causal estimate comes this many frames late. */
const LAG_FRAMES = 2;
export const INTRINSICS = centredPinhole(160, 120, 100);
const T_head_camera = { R: mat3.multiply(so3.exp([0, 0.35, 0]), T_BASE_CAMERA.R), t: [0.11, 0, 0.12] as const };

const wearer = walk(arc([0, 0, 0], 0, 0), meanShape(1.72));
export const stampAt = (frame: number) => secondsToNs(10 + frame / RATE_HZ);

const isOnStep = (place: number[]) => place.every((value, axis) => value > STEP[0][axis] && value < STEP[1][axis]);

/** The faces of a box in squares of `cellM`, seen from inside or from outside. */
function boxSquares([low, high]: readonly [Vec3, Vec3], cellM: number, isRoom: boolean): Vec3[][] {
  return [0, 1, 2].flatMap((axis) =>
    [low, high].flatMap((side) => {
      const [u, v] = (side === high) === isRoom ? [(axis + 2) % 3, (axis + 1) % 3] : [(axis + 1) % 3, (axis + 2) % 3];
      const [across, along] = [u, v].map((at) => Math.round((high[at] - low[at]) / cellM));
      const corner = (i: number, j: number) =>
        side.with(u, low[u] + i * cellM).with(v, low[v] + j * cellM) as unknown as Vec3;
      return Array.from({ length: across * along }, (_, cell) => {
        const [i, j] = [cell % across, Math.floor(cell / across)];
        return [corner(i, j), corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1)];
      });
    }),
  );
}

/** `isBoxedIn` adds a partition on the wearer's right, which shows its face to an eye outside. */
export function roomMesh(cellM = 0.25, isBoxedIn = false): Mesh {
  const room = [...boxSquares(ROOM, cellM, true), ...(isBoxedIn ? boxSquares(PARTITION, cellM, false) : [])];
  const step = boxSquares(STEP, cellM, false);
  const colours = [
    ...room.map((square) => (square.every(([, , z]) => z === ROOM[1][2]) ? [200, 0, 0] : [0, 160, 0])),
    ...step.map(() => [0, 0, 200]),
  ];
  return {
    positions: Float32Array.from([...room, ...step].flat(2)),
    colours: Uint8Array.from(colours.flatMap((colour) => [colour, colour, colour, colour].flat())),
    triangles: Uint32Array.from(colours.flatMap((_, square) => [0, 1, 2, 0, 2, 3].map((at) => 4 * square + at))),
  };
}

/** The ground that the wearer crosses, as finely as the dense mapper gives it. */
function groundCloud(stampNs: bigint) {
  const places = Array.from({ length: 150 * 100 }, (_, at) => [
    0.03 * (at % 150) - 1,
    0.03 * Math.floor(at / 150) - 1.5,
  ]);
  const positions = Float32Array.from(places.flatMap((place) => [...place, isOnStep(place) ? STEP[1][2] : 0]));
  const [colours, normals] = [new Uint8Array(positions.length), positions.map((_, at) => Number(at % 3 === 2))];
  return toSurfaceCloud(stampNs, {
    positions,
    colours,
    normals,
    variances: new Float32Array(places.length).fill(1e-4),
  });
}

export function wearerAt(frame: number, shift: Vec3 = vec3.ZERO) {
  const state = wearer(frame / RATE_HZ);
  const T_world_pelvis = { ...state.T_world_pelvis, t: vec3.add(state.T_world_pelvis.t, shift) };
  return { ...state, T_world_pelvis, id: 0, stampNs: stampAt(frame), isPredicted: false };
}

/** The lowest point of the soles bears the whole weight. */
function estimateAt(frame: number, shift: Vec3) {
  const [stampNs, top] = [stampAt(frame), header(stampAt(frame), "map")];
  const body = poseBody(wearerAt(frame, shift));
  const soles = solesOf(body);
  const lowest = soles.reduce((best, sole, at) => (sole[2] < soles[best][2] ? at : best), 0);
  const site = ["left_heel", "left_ball", "right_heel", "right_ball"][lowest];
  const contact = { id: 0, site, position: toPoint(soles[lowest]), force: toPoint([0, 0, WEIGHT_N]), weight: WEIGHT_N };
  const T_world_head = { R: body.rotations[JOINT.head], t: body.positions[JOINT.head] };
  return {
    camera: { stampNs, T_world_camera: se3.compose(T_world_head, T_head_camera) },
    bodies: toBodies(top, [wearerAt(frame, vec3.sub(shift, [0, 0, PHYSICS_LIFT_M]))]),
    corrected: toBodies(top, [wearerAt(frame, shift)]),
    contacts: { header: top, contacts: [contact] },
  };
}

/** Round the causal wearer, in the causal map. It is uncertain behind them. */
function elevationAt(frame: number) {
  const [x, y] = wearerAt(frame, CAUSAL_SHIFT_M).T_world_pelvis.t;
  const layout = layoutAround(x, y, 0.05, 40);
  const places = Array.from({ length: 40 * 40 }, (_, cell) => [
    layout.centreXM + 0.05 * ((cell % 40) - 19.5) - CAUSAL_SHIFT_M[0],
    layout.centreYM + 0.05 * (Math.floor(cell / 40) - 19.5) - CAUSAL_SHIFT_M[1],
  ]);
  return toGridMap(header(stampAt(frame), "map"), {
    ...layout,
    elevation: Float32Array.from(places, (place) => (isOnStep(place) ? STEP[1][2] : 0)),
    variance: Float32Array.from(places, (place) => (place[0] < x - 0.5 ? 0.04 : 1e-4)),
  });
}

export interface Staging {
  readonly frames?: number;
  readonly hasCamera?: boolean;
  readonly isBoxedIn?: boolean;
  /** The physics corrects this many frames and then fails, unless that is all of them. */
  readonly correctedFrames?: number;
  readonly calibration?: object;
  readonly sources?: readonly string[];
}

/**
 * Each frame's messages, under the exporter's names for them. Vision is tied in at frame 10 and blind from 20 to 35. The
 * left shank is bridged from frame 5 to 9.
 */
export async function stagedSteps(staging: Staging = {}) {
  const { frames = 40, hasCamera = true, correctedFrames = frames, sources = ["given_stature", "floor"] } = staging;
  const jpeg = await plainJpeg(INTRINSICS.width, INTRINSICS.height, "#808080");
  const all = [...Array(frames).keys()];
  const [causal, refined] = [CAUSAL_SHIFT_M, vec3.ZERO].map((shift) => all.map((frame) => estimateAt(frame, shift)));
  return all.map((frame) => {
    const [stampNs, top, isLast] = [stampAt(frame), header(stampAt(frame), "map"), frame === frames - 1];
    const due = all.filter((at) => at === frame - LAG_FRAMES || (isLast && at > frame - LAG_FRAMES));
    const correctedDue = due.filter((at) => at < correctedFrames);
    const info = toCameraInfo(header(stampNs, "camera_optical"), INTRINSICS);
    const readings = SUIT_SEGMENTS.map((segment) => ({
      R_world_bone: se3.IDENTITY.R,
      freeAcceleration: vec3.ZERO,
      isBridged: segment === "left_shank" && frame >= 5 && frame <= 9,
    }));
    const scale = { map_id: 0, is_metric: true, metres_per_unit: 1, relative_sigma: 0.02, sources, up_source: "imu" };
    const calibration = {
      header: top,
      has_camera: hasCamera,
      ...{ imu_lag: 0.18, imu_lag_sigma: 0.004, stature: 1.72, stature_sigma: 0.01 },
      ...{ mount: toPoseMessage(T_head_camera), mount_rotation_sigma: 0.01, mount_position_sigma: Infinity },
      initialisations: [timeOf(stampAt(10))],
      blind_starts: [0, 20].map(stampAt).map(timeOf),
      blind_ends: [10, 35].map(stampAt).map(timeOf),
      ...staging.calibration,
    };
    const camera = hasCamera ? info : toCameraInfo(top, { width: 0, height: 0 });
    const people = refined.map(({ bodies }) => bodies);
    const result = { header: top, is_refined: true, maps: [], camera, people, contacts: [] };
    const corrected = { people: refined.map((at) => at.corrected), contacts: refined.map((at) => at.contacts) };
    const heard = {
      suit: [toSuitFrame({ stampNs, readings })],
      bodies: due.map((at) => causal[at].bodies),
      corrected: correctedDue.map((at) => causal[at].corrected),
      contacts: correctedDue.map((at) => causal[at].contacts),
      ...(frame === LAG_FRAMES && { scale: { ...scale, header: header(stampAt(0), "map") } }),
      ...((frame === 0 || isLast) && { calibration }),
      ...(isLast && { result }),
      ...(isLast && correctedFrames === frames && { correctedResult: { ...result, ...corrected } }),
      ...(hasCamera && {
        info,
        picture: { header: info.header, format: "jpeg", data: jpeg },
        poses: due.map((at) => toCameraPose(causal[at].camera)),
        ...(frame === 10 && { surface: groundCloud(stampNs), mesh: toSurfaceMesh(stampNs, roomMesh(0.5)) }),
        ...(frame >= 10 && frame % 5 === 0 && { elevation: elevationAt(frame) }),
        ...(isLast && {
          path: toPath(
            stampNs,
            refined.map((at) => at.camera),
          ),
          points: toPointCloud(stampNs, [{ position: [1, 2, 3], colour: [255, 128, 0] }] as never),
          mesh: toSurfaceMesh(stampNs, roomMesh(0.25, staging.isBoxedIn)),
        }),
      }),
    };
    return { stampNs, heard };
  });
}

/** One step's messages, each with its topic. */
export function onTopics(heard: object): [Topic, unknown][] {
  return Object.entries(heard).flatMap(([key, messages]) => {
    const { topic } = (exporter.inputs as Record<string, { topic: Topic }>)[key];
    return [messages].flat().map((message): [Topic, unknown] => [{ ...topic, name: `/${topic.name}` }, message]);
  });
}

export async function writeWearerRun(out: string, { causal = false, ...staging }: Staging & { causal?: boolean } = {}) {
  const warnings: string[] = [];
  const node = await exporter.create({
    params: { out, rig: "ego", causal, bodyModel: undefined },
    warn: (text: string) => warnings.push(text),
    isLive: () => false,
  } as never);
  const bag = await BagWriter.create(join(out, "run.mcap"));
  for (const { stampNs, heard } of await stagedSteps(staging)) {
    for (const [topic, message] of onTopics(heard)) await bag.write(topic, message, stampNs);
    await node.step(heard as never, stampNs);
  }
  await node.finish?.({}, {});
  await node.dispose?.();
  await bag.close();
  return { out, warnings };
}
