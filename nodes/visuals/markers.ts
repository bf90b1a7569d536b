/** Figures as RViz's markers. */
import type { Header } from "../../msgs/generated/std_msgs.ts";
import { Marker, type MarkerArray } from "../../msgs/generated/visualization_msgs.ts";
import {
  type Arrow,
  type Figure,
  type Label,
  type Lines,
  ORIGIN,
  type Solid,
  type Triangles,
  UNTINTED,
} from "./figures.ts";

const NO_BYTES = new Uint8Array();
const NO_HEADER: Header = { stamp: { sec: 0, nanosec: 0 }, frame_id: "" };

const BLANK: Marker = {
  header: NO_HEADER,
  ns: "",
  id: 0,
  type: Marker.ARROW,
  action: Marker.ADD,
  pose: ORIGIN,
  scale: { x: 0, y: 0, z: 0 },
  color: { r: 0, g: 0, b: 0, a: 0 },
  // RViz outlives the run, and would else show its last people for ever.
  lifetime: { sec: 2, nanosec: 0 },
  frame_locked: false,
  points: [],
  colors: [],
  texture_resource: "",
  texture: { header: NO_HEADER, format: "", data: NO_BYTES },
  uv_coordinates: [],
  text: "",
  mesh_resource: "",
  mesh_file: { filename: "", data: NO_BYTES },
  mesh_use_embedded_materials: false,
};

function fromLines({ points, segments, widthM, color }: Lines): Partial<Marker> {
  return {
    type: segments ? Marker.LINE_LIST : Marker.LINE_STRIP,
    points: segments ? Array.from(segments, (index) => points[index]) : points,
    scale: { x: widthM, y: 0, z: 0 },
    color,
  };
}

function fromSolid(type: number, { pose, size, color }: Solid): Partial<Marker> {
  return { type, pose, scale: size, color };
}

/** Only an arrow between two points can be given the length of its head. */
function fromArrow({ pose, lengthM, shaftWidthM, headLengthM, headWidthM, color }: Arrow): Partial<Marker> {
  const points = [ORIGIN.position, { ...ORIGIN.position, x: lengthM }];
  return { type: Marker.ARROW, pose, points, scale: { x: shaftWidthM, y: headWidthM, z: headLengthM }, color };
}

/** Triangles are maps, which are sent seldom and stay true. So they last until they are replaced. */
function fromTriangles({ points, colors, corners }: Triangles): Partial<Marker> {
  return {
    type: Marker.TRIANGLE_LIST,
    points: Array.from(corners, (index) => points[index]),
    colors: Array.from(corners, (index) => colors[index]),
    scale: { x: 1, y: 1, z: 1 },
    color: UNTINTED,
    lifetime: { sec: 0, nanosec: 0 },
  };
}

function fromLabel({ text, pose, heightM, color }: Label): Partial<Marker> {
  return { type: Marker.TEXT_VIEW_FACING, text, pose, scale: { x: 0, y: 0, z: heightM }, color };
}

/** Each figure is a namespace, which RViz lets the user hide. */
export function toMarkers(header: Header, figures: readonly Figure[]): Marker[] {
  return figures.flatMap(({ id: ns, lines, spheres = [], boxes = [], arrows = [], triangles, label }) =>
    [
      ...(lines ? [fromLines(lines)] : []),
      ...spheres.map((sphere) => fromSolid(Marker.SPHERE, sphere)),
      ...boxes.map((box) => fromSolid(Marker.CUBE, box)),
      ...arrows.map(fromArrow),
      ...(triangles ? [fromTriangles(triangles)] : []),
      ...(label ? [fromLabel(label)] : []),
    ].map((part, id) => ({ ...BLANK, ...part, header, ns, id })),
  );
}

/** The whole state of a topic. It first deletes all that was there, so a lost message leaves no ghost. */
export function toMarkerArray(header: Header, markers: readonly Marker[]): MarkerArray {
  return { markers: [{ ...BLANK, header, action: Marker.DELETEALL }, ...markers] };
}
