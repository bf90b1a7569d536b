/** Draws the meshes as the run's camera saw them. Vertices go through its lens model first, so any lens serves. */
import * as three from "three";
import type { ImageSize } from "../lib/base/image.ts";
import { INFLUENCES } from "../lib/body/surface/skinning.ts";
import type { Camera } from "../lib/geometry/camera.ts";
import * as mat3 from "../lib/geometry/mat3.ts";
import type { Pose } from "../lib/geometry/se3.ts";
import * as se3 from "../lib/geometry/se3.ts";
import * as vec3 from "../lib/geometry/vec3.ts";
import { element } from "./element.ts";
import { hiddenJointsOf } from "./own-head.ts";
import type { ShownBody } from "./shown.ts";
import { addLights, createRenderer, Figures, type PosedMesh, poseMesh } from "./surfaces.ts";

/** The person in the video still shows through. */
const OPACITY = 0.65;
/** Nobody further away is more than a pixel or two. */
const MAX_RANGE_M = 500;

/** A transparent picture of the bodies. It is valid until the next call. */
export type MeshOverlay = (
  bodies: readonly ShownBody[],
  camera: Camera,
  T_world_camera: Pose,
  size: ImageSize,
) => HTMLCanvasElement;

/** To (u, -v, -range), with normals in the same axes. The triangles at a vertex that is not seen are left out. */
function inImage(mesh: PosedMesh, camera: Camera, T_world_camera: Pose): PosedMesh {
  const [positions, normals] = [mesh.positions.slice(), mesh.normals.slice()];
  const unseen = new Set<number>();
  const [hidden, { influences, weights }] = [hiddenJointsOf(mesh.body, T_world_camera), mesh.body.mesh.skin];
  influences.forEach((joint, at) => {
    if (weights[at] > 0 && hidden.includes(joint)) unseen.add(Math.floor(at / INFLUENCES));
  });
  for (let vertex = 0; 3 * vertex < positions.length; vertex++) {
    const point = se3.applyInverse(T_world_camera, vec3.at(positions, vertex));
    const pixel = camera.project(point);
    if (!pixel) unseen.add(vertex);
    const [u, v] = pixel ?? [0, 0];
    const [x, y, z] = mat3.applyTransposed(T_world_camera.R, vec3.at(normals, vertex));
    positions.set([u, -v, -vec3.norm(point)], 3 * vertex);
    normals.set([x, -y, -z], 3 * vertex);
  }
  const triangles = mesh.triangles.slice();
  if (unseen.size > 0)
    for (let first = 0; first < triangles.length; first += 3)
      if (vec3.at(triangles, first / 3).some((vertex) => unseen.has(vertex))) triangles.fill(0, first, first + 3);
  return { ...mesh, triangles, positions, normals };
}

/** Undefined without WebGL. */
export function meshOverlay(): MeshOverlay | undefined {
  const renderer = createRenderer(element("canvas"));
  if (!renderer) return undefined;
  const eye = new three.OrthographicCamera(-0.5, 0, 0.5, 0, 0, MAX_RANGE_M);
  const figures = new Figures();
  const scene = new three.Scene().add(figures.group);
  addLights(scene, eye);
  return (bodies, camera, T_world_camera, { width, height }) => {
    const canvas = renderer.domElement;
    if (canvas.width !== width || canvas.height !== height) renderer.setSize(width, height, false);
    [eye.right, eye.bottom] = [camera.intrinsics.width - 0.5, 0.5 - camera.intrinsics.height];
    eye.updateProjectionMatrix();
    figures.show(
      bodies.map((body) => inImage(poseMesh(body), camera, T_world_camera)),
      OPACITY,
    );
    renderer.render(scene, eye);
    return canvas;
  };
}
