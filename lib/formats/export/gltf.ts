/** The whole run as one binary glTF, in metres with y up. Keys are at the run's own stamps, since glTF needs no rate. */
import { ColorUtils, Primitive } from "@gltf-transform/core";
import { formatStamp } from "../../base/time.ts";
import type { BodyModel } from "../../body/surface/body-model.ts";
import { Camera, type Intrinsics } from "../../geometry/camera.ts";
import type { Mat3 } from "../../geometry/mat3.ts";
import * as mat3 from "../../geometry/mat3.ts";
import * as so3 from "../../geometry/so3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import type { CameraSample } from "../results/camera-tum.ts";
import { isMesh, type RunMap } from "../results/map-ply.ts";
import { R_zUp_yUp, toYUp, triplesToYUp } from "../y-up.ts";
import { addPerson } from "./gltf-person.ts";
import { GltfScene, quaternionKeys } from "./gltf-scene.ts";
import type { ExportFile, RecordedRun } from "./recorded-run.ts";
import type { Timeline } from "./timeline.ts";

/** A glTF camera looks along its -z, with y up. */
const R_optical_gltf: Mat3 = [1, 0, 0, 0, -1, 0, 0, 0, -1];
const CLIP_M = { near: 0.05, far: 1000 };

/** glTF knows only centred pinholes, so this has the true camera's pose and focal length but not its distortion. */
function addCamera(
  gltf: GltfScene,
  cameraPath: readonly CameraSample[],
  intrinsics: Intrinsics,
  timeline: Timeline,
): void {
  const { width, height } = intrinsics;
  const lens = gltf.document
    .createCamera("camera")
    .setType("perspective")
    .setYFov(2 * Math.atan(height / 2 / new Camera(intrinsics).focalPx))
    .setAspectRatio(width / height)
    .setZNear(CLIP_M.near)
    .setZFar(CLIP_M.far);
  // While tracking is lost the camera waits, and does not glide to where it is found again.
  const keys = timeline.stretches(cameraPath).flatMap((stretch, index, stretches) => {
    const own = stretch.map((sample) => ({ timeS: timeline.secondsAt(sample), T: sample.T_world_camera }));
    const next = stretches[index + 1]?.[0];
    return next ? [...own, { timeS: timeline.secondsAt(next) - 0.5 / timeline.rateHz, T: own[own.length - 1].T }] : own;
  });
  const positions = keys.map(({ T }) => toYUp(T.t));
  const rotations = keys.map(({ T }) => mat3.multiply(mat3.transpose(R_zUp_yUp), mat3.multiply(T.R, R_optical_gltf)));
  const node = gltf.document.createNode("camera").setCamera(lens);
  gltf.scene.addChild(node.setTranslation([...positions[0]]).setRotation([...so3.toQuaternion(rotations[0])]));
  const times = gltf.times(keys.map(({ timeS }) => timeS));
  gltf.animate(node, "translation", times, positions);
  gltf.animate(node, "rotation", times, quaternionKeys(rotations));
}

function addMap(gltf: GltfScene, map: RunMap): void {
  const { positions, colours } = map;
  const linear = new Float32Array(colours.length);
  for (let point = 0; 3 * point < colours.length; point++) {
    const srgb = [...vec3.scale(vec3.at(colours, point), 1 / 255)];
    linear.set(ColorUtils.convertSRGBToLinear(srgb, srgb), 3 * point);
  }
  const primitive = gltf.document
    .createPrimitive()
    .setMode(isMesh(map) ? Primitive.Mode.TRIANGLES : Primitive.Mode.POINTS)
    .setAttribute("POSITION", gltf.accessor("VEC3", triplesToYUp(positions)))
    .setAttribute("COLOR_0", gltf.accessor("VEC3", linear));
  // glTF's default material is a metal. This one is matt and has one side, so a room is seen into from outside.
  if (isMesh(map))
    primitive
      .setIndices(gltf.accessor("SCALAR", map.triangles))
      .setMaterial(gltf.document.createMaterial("map").setMetallicFactor(0));
  gltf.scene.addChild(gltf.document.createNode("map").setMesh(gltf.document.createMesh("map").addPrimitive(primitive)));
}

export async function gltfFiles(run: RecordedRun, timeline: Timeline, bodyModel: BodyModel): Promise<ExportFile[]> {
  const gltf = new GltfScene();
  gltf.scene.setExtras({ start_s: formatStamp(timeline.startNs), metric: run.isMetric });
  for (const samples of run.people) addPerson(gltf, samples, timeline, bodyModel);
  if (run.intrinsics && run.cameraPath.length > 0) addCamera(gltf, run.cameraPath, run.intrinsics, timeline);
  if (run.map.positions.length > 0) addMap(gltf, run.map);
  return [{ name: "scene.glb", content: await gltf.encode() }];
}
