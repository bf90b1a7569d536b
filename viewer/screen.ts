/** A picture, with the estimate projected into it and the keypoints that the network saw. */
import type { ImageSize } from "../lib/base/image.ts";
import { PARENTS } from "../lib/body/skeleton.ts";
import { opacityOf, personColour } from "../lib/formats/palette.ts";
import { Camera, type Intrinsics, type Pixel } from "../lib/geometry/camera.ts";
import * as se3 from "../lib/geometry/se3.ts";
import type { Vec3 } from "../lib/geometry/vec3.ts";
import { element, toggle } from "./element.ts";
import { meshOverlay } from "./mesh-overlay.ts";
import { hiddenJointsOf } from "./own-head.ts";
import { COLOURS } from "./palette.ts";
import type { Moment, ShownBody } from "./shown.ts";

/** The canvas's longer side. It is finer than most videos, so that the overlay is sharp. */
const CANVAS_PX = 1280;
/** Sizes on that canvas. */
const MARK_PX = { bone: 4, outline: 7, keypoint: 4.5, mapPoint: 4 };
/** More points than this would hide the picture. */
const MAX_MAP_POINTS = 4000;
/** Below this the network has guessed at a hidden keypoint. */
const MIN_CONFIDENCE = 0.5;

type Context = CanvasRenderingContext2D;
/** From the world to the canvas. */
type Projection = (point: Vec3) => Pixel | undefined;

function drawMap(context: Context, points: readonly Vec3[], project: Projection): void {
  const [size, stride] = [MARK_PX.mapPoint, Math.ceil(points.length / MAX_MAP_POINTS)];
  context.fillStyle = COLOURS.mapPoint;
  for (let index = 0; index < points.length; index += stride) {
    const pixel = project(points[index]);
    if (pixel) context.fillRect(pixel[0] - size / 2, pixel[1] - size / 2, size, size);
  }
}

function drawSkeleton(
  context: Context,
  { id, joints, isPredicted }: ShownBody,
  hidden: readonly number[],
  project: Projection,
): void {
  const pixels = joints.map((position, joint) => (hidden.includes(joint) ? undefined : project(position)));
  const bones = new Path2D();
  pixels.forEach((pixel, joint) => {
    const parent = pixels[PARENTS[joint]];
    if (!pixel || !parent) return;
    bones.moveTo(...parent);
    bones.lineTo(...pixel);
  });
  context.globalAlpha = opacityOf(isPredicted);
  Object.assign(context, { lineCap: "round", strokeStyle: COLOURS.stage, lineWidth: MARK_PX.outline });
  context.stroke(bones);
  Object.assign(context, { strokeStyle: personColour(id), lineWidth: MARK_PX.bone });
  context.stroke(bones);
  context.globalAlpha = 1;
}

function drawKeypoints(context: Context, pixels: readonly Pixel[]): void {
  Object.assign(context, { fillStyle: COLOURS.keypoint, strokeStyle: COLOURS.stage, lineWidth: 1.5 });
  for (const [u, v] of pixels) {
    context.beginPath();
    context.arc(u, v, MARK_PX.keypoint, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  }
}

export interface Shot extends Moment {
  /** It is stretched to the size in `intrinsics`. */
  readonly image?: CanvasImageSource;
  readonly intrinsics: Intrinsics;
  /** u, v and confidence. */
  readonly keypoints: readonly Vec3[];
  readonly mapPoints: readonly Vec3[];
  /** What is wrong, if anything. */
  readonly status: string;
}

export interface Screen {
  readonly node: HTMLElement;
  /** A button for each layer. */
  readonly tools: readonly HTMLElement[];
  /** That of the keypoints, which a head camera does not have. */
  readonly keypointTool: HTMLElement;
  draw(shot: Shot): void;
}

/** `redraw` is called when a layer is switched. */
export function createScreen(hasMeshes: boolean, redraw: () => void): Screen {
  const canvas = element("canvas", { role: "img", "aria-label": "The video with its overlay" });
  const context = canvas.getContext("2d") as Context;
  const overlay = hasMeshes ? meshOverlay() : undefined;
  const notice = element("span", { class: "status" });
  const layers = ["Mesh", "Skeleton", "Keypoints", "Map"].map((label) => toggle(label, true, redraw));
  const [showMesh, showSkeleton, showKeypoints, showMap] = layers;

  const draw = ({ image, intrinsics, T_world_camera, bodies, keypoints, mapPoints, status }: Shot): void => {
    const zoom = CANVAS_PX / Math.max(intrinsics.width, intrinsics.height);
    const size: ImageSize = {
      width: Math.round(zoom * intrinsics.width),
      height: Math.round(zoom * intrinsics.height),
    };
    const toCanvas = ([u, v]: readonly number[]): Pixel => [zoom * (u + 0.5), zoom * (v + 0.5)];
    // Setting the size also clears the canvas.
    Object.assign(canvas, size);
    if (image) context.drawImage(image, 0, 0, size.width, size.height);
    notice.textContent = status;
    if (T_world_camera) {
      const camera = new Camera(intrinsics);
      const project: Projection = (point) => {
        const pixel = camera.project(se3.applyInverse(T_world_camera, point));
        return pixel && toCanvas(pixel);
      };
      if (showMap.isOn()) drawMap(context, mapPoints, project);
      if (overlay && showMesh.isOn() && bodies.length > 0)
        context.drawImage(overlay(bodies, camera, T_world_camera, size), 0, 0);
      if (showSkeleton.isOn())
        for (const body of bodies) drawSkeleton(context, body, hiddenJointsOf(body, T_world_camera), project);
    }
    const seen = keypoints.filter(([, , confidence]) => confidence >= MIN_CONFIDENCE);
    if (showKeypoints.isOn()) drawKeypoints(context, seen.map(toCanvas));
  };
  const tools = layers.slice(overlay ? 0 : 1).map(({ node }) => node);
  return { node: element("div", { class: "stage" }, canvas, notice), tools, keypointTool: showKeypoints.node, draw };
}
