/** What to draw in 3D, in terms that both Foxglove and RViz can show. */
import { CROWN_HEIGHT } from "../../lib/body/shape.ts";
import { JOINT, JOINT_NAMES, PARENTS } from "../../lib/body/skeleton.ts";
import { CAMERA_COLOUR, opacityOf, personColour, VEHICLE_COLOUR } from "../../lib/formats/palette.ts";
import type { Camera } from "../../lib/geometry/camera.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { fromPoint, fromPoseMessage, toPoint, toPoseMessage } from "../../lib/graph/geometry-messages.ts";
import type { Color } from "../../msgs/generated/foxglove_msgs.ts";
import type { Point, Pose as PoseMessage, Vector3 } from "../../msgs/generated/geometry_msgs.ts";
import type { Body } from "../../msgs/generated/kinegraph_msgs.ts";
import type { Path } from "../../msgs/generated/nav_msgs.ts";
import type { PointCloud2 } from "../../msgs/generated/sensor_msgs.ts";
import type { Detection3D } from "../../msgs/generated/vision_msgs.ts";
import { fromPointCloud } from "../messages/world.ts";

export interface Solid {
  readonly pose: PoseMessage;
  readonly size: Vector3;
  readonly color: Color;
}

export interface Lines {
  readonly points: readonly Point[];
  /** Two indices into `points` for each segment. Without them, the points form one line. */
  readonly segments?: Uint32Array;
  readonly widthM: number;
  readonly color: Color;
}

export interface Label {
  readonly text: string;
  readonly pose: PoseMessage;
  readonly heightM: number;
  readonly color: Color;
}

export interface Arrow {
  /** It starts here, and points along x. */
  readonly pose: PoseMessage;
  /** With the head. */
  readonly lengthM: number;
  readonly shaftWidthM: number;
  readonly headLengthM: number;
  readonly headWidthM: number;
  readonly color: Color;
}

export interface Triangles {
  readonly points: readonly Point[];
  /** One for each point. */
  readonly colors: readonly Color[];
  /** Three indices into `points` for each triangle. */
  readonly corners: Uint32Array;
}

export interface Figure {
  /** The same from frame to frame. */
  readonly id: string;
  readonly lines?: Lines;
  readonly spheres?: readonly Solid[];
  readonly boxes?: readonly Solid[];
  readonly arrows?: readonly Arrow[];
  readonly triangles?: Triangles;
  readonly label?: Label;
}

const LIMB_WIDTH_M = 0.05;
const THIN_WIDTH_M = 0.015;
const LABEL_HEIGHT_M = 0.15;
const FRUSTUM_LENGTH_M = 0.3;
const MAP_POINT_SIDE_M = 0.04;
/** What lies inside or behind a vehicle's box shows through. */
const VEHICLE_OPACITY = 0.4;
/** From chin to crown, as a share of stature. */
const HEAD_SIZE = 0.13;

/** What a figure with its own colours is multiplied by. */
export const UNTINTED: Color = { r: 1, g: 1, b: 1, a: 1 };
export const ORIGIN: PoseMessage = toPoseMessage(se3.IDENTITY);

const BONES = Uint32Array.from(PARENTS.flatMap((parent, joint) => (parent < 0 ? [] : [parent, joint])));
/** The image's corners, clockwise from the top left, as shares of its size. */
const CORNERS = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];
/** From the centre, point 4, to each corner, and round the corners. */
const FRUSTUM_EDGES = Uint32Array.from(CORNERS.flatMap((_, corner) => [4, corner, corner, (corner + 1) % 4]));

/** From `#rrggbb`. */
export function colorOf(hex: string, a = 1): Color {
  const [r, g, b] = [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16) / 255);
  return { r, g, b, a };
}

export function personName(id: number): string {
  return `person ${id}`;
}

function poseAt(position: Vec3): PoseMessage {
  return { ...ORIGIN, position: toPoint(position) };
}

function cubeOf(sideM: number): Vector3 {
  return { x: sideM, y: sideM, z: sideM };
}

function labelAbove(point: Vec3, text: string, color: Color): Label {
  return { text, pose: poseAt(vec3.addScaled(point, vec3.UNIT_Z, LABEL_HEIGHT_M)), heightM: LABEL_HEIGHT_M, color };
}

export function bodyFigure({ id, joints, shape: [statureM], predicted }: Body): Figure {
  const color = colorOf(personColour(id), opacityOf(predicted));
  const [neck, head] = [vec3.at(joints, JOINT.neck), vec3.at(joints, JOINT.head)];
  const centre = vec3.addScaled(head, vec3.normalize(vec3.sub(head, neck)), (CROWN_HEIGHT - HEAD_SIZE / 2) * statureM);
  const crown = vec3.addScaled(centre, vec3.UNIT_Z, (HEAD_SIZE / 2) * statureM);
  const points = JOINT_NAMES.map((_, joint) => toPoint(vec3.at(joints, joint)));
  return {
    id: personName(id),
    lines: { points, segments: BONES, widthM: LIMB_WIDTH_M, color },
    spheres: [{ pose: poseAt(centre), size: cubeOf(HEAD_SIZE * statureM), color }],
    label: labelAbove(crown, predicted ? `${personName(id)} (predicted)` : personName(id), color),
  };
}

/** A box, with a line from its centre to its nose. A vehicle without an id goes by its place in the list. */
export function vehicleFigure({ id, bbox: { center, size }, results }: Detection3D, index: number): Figure {
  const color = colorOf(VEHICLE_COLOUR);
  const nose = se3.apply(fromPoseMessage(center), [size.x / 2, 0, 0]);
  const roof = vec3.addScaled(fromPoint(center.position), vec3.UNIT_Z, size.z / 2);
  return {
    id: `vehicle ${id || `#${index}`}`,
    lines: { points: [center.position, toPoint(nose)], widthM: LIMB_WIDTH_M, color },
    boxes: [{ pose: center, size, color: { ...color, a: VEHICLE_OPACITY } }],
    label: labelAbove(roof, `${results[0]?.hypothesis.class_id || "vehicle"} ${id}`.trim(), color),
  };
}

export function cameraFigure(camera: Camera, T_world_camera: Pose): Figure {
  const { width, height } = camera.intrinsics;
  const corners = CORNERS.map(([u, v]) => vec3.scale(camera.bearing(u * width, v * height), FRUSTUM_LENGTH_M));
  const points = [...corners, vec3.ZERO].map((point) => toPoint(se3.apply(T_world_camera, point)));
  return {
    id: "camera",
    lines: { points, segments: FRUSTUM_EDGES, widthM: THIN_WIDTH_M, color: colorOf(CAMERA_COLOUR) },
  };
}

export function pathFigures({ poses }: Path): Figure[] {
  const points = poses.map(({ pose }) => pose.position);
  return points.length < 2
    ? []
    : [{ id: "path", lines: { points, widthM: THIN_WIDTH_M, color: colorOf(CAMERA_COLOUR) } }];
}

/** A scene has no points, and a cube takes seven times a point's bytes. So this takes an even sample of the map. */
export function mapFigure(cloud: PointCloud2, maxPoints: number): Figure {
  const { positions, colours } = fromPointCloud(cloud);
  const [total, size] = [positions.length / 3, cubeOf(MAP_POINT_SIDE_M)];
  const length = Math.min(total, maxPoints);
  const boxes = Array.from({ length }, (_, sample) => {
    const point = Math.floor((sample * total) / length);
    const [r, g, b] = colours ? vec3.scale(vec3.at(colours, point), 1 / 255) : [1, 1, 1];
    return { pose: poseAt(vec3.at(positions, point)), size, color: { r, g, b, a: 1 } };
  });
  return { id: "map", boxes };
}
