/** People in front of a camera as the estimate would publish them, and a way to step one node by hand. */
import { KEYPOINT_SITES } from "../../lib/body/keypoints.ts";
import { poseBody, sitePosition } from "../../lib/body/kinematics.ts";
import { POSTURE_SIZE } from "../../lib/body/posture.ts";
import { meanShape } from "../../lib/body/shape.ts";
import { Camera, centredPinhole } from "../../lib/geometry/camera.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import { toCameraInfo } from "../../lib/graph/camera-messages.ts";
import { header } from "../../lib/graph/stamps.ts";
import { T_BASE_CAMERA } from "../../lib/slam/odometer.ts";
import { toBodies } from "../../nodes/messages/people.ts";
import { toCameraPose } from "../../nodes/messages/world.ts";

export const camera = new Camera(centredPinhole(320, 240, 200));
export const T_world_camera = { R: T_BASE_CAMERA.R, t: [0, 0, 1] as const };

export function person(id: number, x: number, y: number, isPredicted = false) {
  const T_world_pelvis = { R: so3.exp([0, 0, 2.5]), t: [x, y, 0.97] as const };
  return { id, stampNs: 0n, isPredicted, T_world_pelvis, posture: new Float64Array(POSTURE_SIZE), shape: meanShape() };
}

export function frameOf(stampNs: bigint, people: ReturnType<typeof person>[]) {
  const optical = header(stampNs, "camera_optical");
  const sightings = people
    .filter(({ isPredicted }) => !isPredicted)
    .map((state) => {
      const places = KEYPOINT_SITES.map((site) =>
        se3.applyInverse(T_world_camera, sitePosition(poseBody(state), site)),
      );
      return {
        id: state.id,
        keypoints: Float32Array.from(places.flatMap((place) => camera.project(place) ?? [])),
        confidences: new Float32Array(places.length).fill(0.75),
      };
    });
  return {
    info: toCameraInfo(optical, camera.intrinsics),
    seen: { header: optical, bodies: sightings.map((sighting) => ({ ...sighting, id: 100 + sighting.id })) },
    identified: { header: optical, bodies: sightings },
    pose: toCameraPose({ stampNs, T_world_camera }),
    bodies: toBodies(header(stampNs, "map"), people),
  };
}

/** Each call returns what the node published: the last message by output, and a family's by `output/id`. */
export function byHand(
  node: { params?: object; outputs?: object; create(context: never): unknown },
  changes: object = {},
) {
  let published: Record<string, unknown> = {};
  const publisher = (output: string) => (first: unknown, second?: unknown) => {
    published[second ? `${output}/${first}` : output] = second ?? first;
  };
  const defaults = Object.entries(node.params ?? {}).map(([name, param]) => [name, param.default]);
  const warnings: string[] = [];
  const instance = node.create({
    warn: (text: string) => warnings.push(text),
    status() {},
    isLive: () => false,
    params: { ...Object.fromEntries(defaults), ...changes },
    publish: Object.fromEntries(Object.keys(node.outputs ?? {}).map((output) => [output, publisher(output)])),
  } as never) as { step(inputs: object, stampNs: bigint): void; finish(statistics: object, closing: object): void };
  const call = <T>(action: () => void) => {
    published = {};
    action();
    return published as T;
  };
  return {
    warnings,
    step: <T>(inputs: object, stampNs = 0n) => call<T>(() => instance.step(inputs, stampNs)),
    finish: <T>(closing: object = {}) => call<T>(() => instance.finish({}, closing)),
  };
}
