/** The things that the 3D view is made of. */
import * as three from "three";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";
import { LineSegments2 } from "three/addons/lines/LineSegments2.js";
import { LineSegmentsGeometry } from "three/addons/lines/LineSegmentsGeometry.js";
import { JOINT, PARENTS } from "../lib/body/skeleton.ts";
import { opacityOf, personColour } from "../lib/formats/palette.ts";
import { Camera, type Intrinsics } from "../lib/geometry/camera.ts";
import type { Vec3 } from "../lib/geometry/vec3.ts";
import * as vec3 from "../lib/geometry/vec3.ts";
import type { Framing } from "./framing.ts";
import { COLOURS } from "./palette.ts";
import type { ShownBody, ShownMap } from "./shown.ts";

const LINE_PX = 2;
const POINT_PX = 3;
/** The darkest map point is still lighter than the background. */
const POINT_WHITENING = 0.06;
/** As shares of the thigh's length, so that they hold without a scale. */
const RADIUS_SHARE = { bone: 0.05, joint: 0.075, head: 0.21 };

const BALL = new three.SphereGeometry(1, 16, 12);
const ROD = new three.CylinderGeometry(1, 1, 1, 10, 1, true);
const POINT_MATERIAL = new three.PointsMaterial({ size: POINT_PX, sizeAttenuation: false, vertexColors: true });

/** Materials last, so that replacing an object compiles no shader. */
const lineMaterials = new Map<string, LineMaterial>();

/** A line between each two ends. */
export function segments(ends: readonly Vec3[], color: string): three.Object3D {
  if (ends.length === 0) return new three.Group();
  const material = lineMaterials.get(color) ?? new LineMaterial({ color, linewidth: LINE_PX });
  lineMaterials.set(color, material);
  return new LineSegments2(new LineSegmentsGeometry().setPositions(ends.flat()), material);
}

/** It breaks where the position is unknown. */
export function trail(positions: readonly (Vec3 | undefined)[], colour: string): three.Object3D {
  const ends = positions.flatMap((to, index) => {
    const from = positions[index - 1];
    return from && to ? [from, to] : [];
  });
  return segments(ends, colour);
}

/** In the optical frame, at unit length: the rays through the image's corners, and a peak on its upper edge. */
export function frustum(intrinsics: Intrinsics): three.Object3D {
  const [camera, { width, height }] = [new Camera(intrinsics), intrinsics];
  const ray = (across: number, down: number): Vec3 => camera.bearing(across * width, down * height);
  const corners = [ray(0, 0), ray(1, 0), ray(1, 1), ray(0, 1)];
  const peak = vec3.add(vec3.lerp(corners[0], corners[1], 0.5), [0, -1 / 5, 0]);
  const edges = corners.flatMap((corner, index) => [vec3.ZERO, corner, corner, corners[(index + 1) % 4]]);
  return segments([...edges, corners[0], peak, peak, corners[1]], COLOURS.camera);
}

export function mapPoints({ points, colours }: ShownMap): three.Object3D {
  const white = new three.Color("white");
  const tints = colours.flatMap((colour) => new three.Color(colour).lerp(white, POINT_WHITENING).toArray());
  const geometry = new three.BufferGeometry()
    .setAttribute("position", new three.Float32BufferAttribute(points.flat(), 3))
    .setAttribute("color", new three.Float32BufferAttribute(tints, 3));
  return new three.Points(geometry, POINT_MATERIAL);
}

/** The side of a floor cell: a power of ten, and at least a metre. */
export function cellSizeM({ radius }: Framing): number {
  return 10 ** Math.max(0, Math.floor(Math.log10(radius / 2)));
}

/** At z = 0, reaching well beyond what is framed. Its cells suit `view`. */
export function floorGrid(framing: Framing, view: Framing = framing): three.Object3D {
  const cellM = cellSizeM(view);
  const cells = 2 * Math.ceil((2.5 * framing.radius) / cellM);
  const grid = new three.GridHelper(cells * cellM, cells, COLOURS.grid, COLOURS.grid).rotateX(Math.PI / 2);
  grid.position
    .set(Math.round(framing.centre[0] / cellM), Math.round(framing.centre[1] / cellM), 0)
    .multiplyScalar(cellM);
  // It is drawn first and leaves no depth, so that a mapped floor covers it, however near to z = 0.
  [grid.renderOrder, grid.material.depthWrite] = [-1, false];
  return grid;
}

const materials = new Map<string, three.Material>();

/** Balls and rods. They share geometry and materials, so a skeleton can be dropped without disposing of anything. */
export function skeleton({ id, joints, isPredicted }: ShownBody): three.Object3D {
  const [color, opacity] = [personColour(id), opacityOf(isPredicted)];
  const key = `${color} ${opacity}`;
  const material = materials.get(key) ?? new three.MeshLambertMaterial({ color, opacity, transparent: isPredicted });
  materials.set(key, material);
  const thigh = vec3.distance(joints[JOINT.left_hip], joints[JOINT.left_knee]);
  const group = new three.Group();
  const add = (geometry: three.BufferGeometry, centre: Vec3, share: number): three.Mesh => {
    const mesh = new three.Mesh(geometry, material);
    mesh.position.set(...centre);
    mesh.scale.setScalar(share * thigh);
    group.add(mesh);
    return mesh;
  };
  joints.forEach((position, joint) => {
    add(BALL, position, RADIUS_SHARE.joint);
    const parent = joints[PARENTS[joint]];
    if (!parent) return;
    const bone = new three.Vector3(...vec3.sub(position, parent));
    const rod = add(ROD, vec3.lerp(parent, position, 0.5), RADIUS_SHARE.bone);
    rod.scale.y = bone.length();
    rod.quaternion.setFromUnitVectors(new three.Vector3(0, 1, 0), bone.normalize());
  });
  add(BALL, vec3.lerp(joints[JOINT.neck], joints[JOINT.head], 1.5), RADIUS_SHARE.head);
  return group;
}
