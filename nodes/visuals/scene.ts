/** Figures as Foxglove's scene entities. */
import {
  type ArrowPrimitive,
  LinePrimitive,
  type SceneEntity,
  SceneEntityDeletion,
  type SceneUpdate,
  type TextPrimitive,
  type TriangleListPrimitive,
} from "../../msgs/generated/foxglove_msgs.ts";
import type { Header } from "../../msgs/generated/std_msgs.ts";
import { type Arrow, type Figure, type Label, type Lines, ORIGIN, type Triangles, UNTINTED } from "./figures.ts";

const UNTIL_REPLACED = { sec: 0, nanosec: 0 };
const NO_INDICES = new Uint32Array();

function toLine({ points, segments, widthM, color }: Lines): LinePrimitive {
  return {
    type: segments ? LinePrimitive.LINE_LIST : LinePrimitive.LINE_STRIP,
    pose: ORIGIN,
    thickness: widthM,
    scale_invariant: false,
    points,
    color,
    colors: [],
    indices: segments ?? NO_INDICES,
  };
}

function toText({ text, pose, heightM, color }: Label): TextPrimitive {
  return { pose, billboard: true, font_size: heightM, scale_invariant: false, color, text };
}

function toArrow({ pose, lengthM, shaftWidthM, headLengthM, headWidthM, color }: Arrow): ArrowPrimitive {
  const shaft = { shaft_length: lengthM - headLengthM, shaft_diameter: shaftWidthM };
  return { pose, ...shaft, head_length: headLengthM, head_diameter: headWidthM, color };
}

function toTriangleList({ points, colors, corners }: Triangles): TriangleListPrimitive {
  return { pose: ORIGIN, points, color: UNTINTED, colors, indices: corners };
}

function toEntity({ stamp, frame_id }: Header, figure: Figure): SceneEntity {
  const { id, lines, spheres = [], boxes = [], arrows = [], triangles, label } = figure;
  return {
    timestamp: stamp,
    frame_id,
    id,
    lifetime: UNTIL_REPLACED,
    frame_locked: true,
    metadata: [],
    arrows: arrows.map(toArrow),
    cubes: boxes,
    spheres,
    cylinders: [],
    lines: lines ? [toLine(lines)] : [],
    triangles: triangles ? [toTriangleList(triangles)] : [],
    texts: label ? [toText(label)] : [],
    models: [],
  };
}

/** The whole state of a topic. It first deletes all that is older, so a lost message or a seek leaves no ghost. */
export function toSceneUpdate(header: Header, figures: readonly Figure[]): SceneUpdate {
  return {
    deletions: [{ timestamp: header.stamp, type: SceneEntityDeletion.ALL, id: "" }],
    entities: figures.map((figure) => toEntity(header, figure)),
  };
}
