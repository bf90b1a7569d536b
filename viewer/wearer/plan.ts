/** The wearer's path from above, over the dense map. x runs to the right and y up the page. */
import { personColour } from "../../lib/formats/palette.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import { areaM2 } from "../../lib/mapping/coarsen.ts";
import type { Mesh } from "../../lib/mapping/mesh.ts";
import { element } from "../element.ts";
import { COLOURS } from "../palette.ts";
import { isWithin, type WearerRecord } from "./record.ts";

/** The view holds this much round the path. */
const MARGIN_M = 2;
/** The map is cut this far over the pelvis's highest place, like a floor plan, so that no ceiling covers it. */
const CUT_ABOVE_PELVIS_M = 0.4;
/** The map is pictured once, with about this many vertices in a pixel, so that none is empty. */
const VERTICES_PER_PIXEL = 2;
const MAX_MAP_PX = 1024;
/** The map stays behind the path. */
const MAP_OPACITY = 0.7;
const MIN_GRID_PX = 24;
const MARK_PX = { path: 2, start: 4, here: 6 };

interface Box {
  readonly low: readonly number[];
  readonly high: readonly number[];
}

function boxOf(triples: ArrayLike<number>): Box {
  const [low, high] = [new Array(3).fill(Infinity), new Array(3).fill(-Infinity)];
  for (let at = 0; at < triples.length; at++) {
    low[at % 3] = Math.min(low[at % 3], triples[at]);
    high[at % 3] = Math.max(high[at % 3], triples[at]);
  }
  return { low, high };
}

interface MapPicture extends Box {
  readonly mesh: Mesh;
  readonly canvas: HTMLCanvasElement;
  readonly pixelM: number;
}

/** The highest vertex under the cut gives each pixel its colour. */
function pictureOf(mesh: Mesh, cutM: number): MapPicture {
  const { positions, colours } = mesh;
  const { low, high } = boxOf(positions);
  // A surface has two triangles for each vertex.
  const vertexM2 = (2 * areaM2(mesh)) / (mesh.triangles.length / 3);
  const pixelM = Math.max(
    Math.sqrt(VERTICES_PER_PIXEL * vertexM2) || 1,
    (high[0] - low[0]) / MAX_MAP_PX,
    (high[1] - low[1]) / MAX_MAP_PX,
  );
  const [width, height] = [0, 1].map((axis) => Math.floor((high[axis] - low[axis]) / pixelM) + 1);
  const [image, tops] = [new ImageData(width, height), new Float32Array(width * height).fill(-Infinity)];
  for (let at = 0; at < positions.length; at += 3) {
    const pixel =
      Math.floor((positions[at] - low[0]) / pixelM) + width * Math.floor((high[1] - positions[at + 1]) / pixelM);
    if (positions[at + 2] > cutM || positions[at + 2] < tops[pixel]) continue;
    tops[pixel] = positions[at + 2];
    image.data.set([colours[at], colours[at + 1], colours[at + 2], 255 * MAP_OPACITY], 4 * pixel);
  }
  const canvas = Object.assign(element("canvas"), { width, height });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return { mesh, canvas, low, high, pixelM };
}

/** From the world to the canvas, in CSS pixels. */
interface View {
  readonly pxPerM: number;
  place(point: readonly number[]): [number, number];
}

function viewOf({ low, high }: Box, width: number, height: number): View {
  const pxPerM = Math.min(width / (high[0] - low[0] + 2 * MARGIN_M), height / (high[1] - low[1] + 2 * MARGIN_M));
  const [x0, y0] = [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2];
  return { pxPerM, place: ([x, y]) => [width / 2 + pxPerM * (x - x0), height / 2 - pxPerM * (y - y0)] };
}

/** Returns the side of a cell, in metres. */
function drawGrid(context: CanvasRenderingContext2D, { pxPerM, place }: View, width: number, height: number): number {
  const cellM = 10 ** Math.max(0, Math.ceil(Math.log10(MIN_GRID_PX / pxPerM)));
  const [cellPx, [u0, v0]] = [cellM * pxPerM, place([0, 0])];
  context.fillStyle = COLOURS.grid;
  for (let u = u0 % cellPx; u < width; u += cellPx) context.fillRect(Math.round(u), 0, 1, height);
  for (let v = v0 % cellPx; v < height; v += cellPx) context.fillRect(0, Math.round(v), width, 1);
  return cellM;
}

function drawPath(
  context: CanvasRenderingContext2D,
  { place }: View,
  { earlier = [], samples, blind }: WearerRecord,
): void {
  const stroke = (points: readonly Vec3[], isDrawn: (at: number) => boolean, strokeStyle: string): void => {
    context.beginPath();
    for (const [at, point] of points.entries()) context[isDrawn(at) ? "lineTo" : "moveTo"](...place(point));
    Object.assign(context, { strokeStyle, lineWidth: MARK_PX.path, lineJoin: "round" }).stroke();
  };
  const recent = samples.map(({ pelvis }) => pelvis);
  for (const points of [earlier, recent]) stroke(points, () => true, COLOURS.camera);
  stroke(recent, (at) => isWithin(blind, samples[at].timeS), COLOURS.blind);
}

function drawDot(
  context: CanvasRenderingContext2D,
  [u, v]: readonly number[],
  radiusPx: number,
  fillStyle: string,
): void {
  context.beginPath();
  context.arc(u, v, radiusPx, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle, strokeStyle: COLOURS.stage, lineWidth: 1.5 }).fill();
  context.stroke();
}

export interface Plan {
  readonly node: HTMLElement;
  show(record: WearerRecord): void;
  mark(timeS: number): void;
}

/** `seek` is called with the time at which the wearer came nearest to a click. */
export function createPlan(seek?: (timeS: number) => void): Plan {
  const [ground, marks] = [element("canvas", { role: "img", "aria-label": "The path from above" }), element("canvas")];
  const hint = element("small");
  const node = element("div", { class: "plan" }, ground, marks, hint);
  let record: WearerRecord | undefined;
  let picture: MapPicture | undefined;
  let view: View | undefined;
  let markedS = 0;

  const cleared = (canvas: HTMLCanvasElement): CanvasRenderingContext2D => {
    [canvas.width, canvas.height] = [devicePixelRatio * node.clientWidth, devicePixelRatio * node.clientHeight];
    const context = canvas.getContext("2d") as CanvasRenderingContext2D;
    context.scale(devicePixelRatio, devicePixelRatio);
    return context;
  };
  const mark = (timeS: number): void => {
    markedS = timeS;
    const [context, here] = [cleared(marks), record?.samples.findLast((sample) => sample.timeS <= timeS)];
    if (view && here) drawDot(context, view.place(here.pelvis), MARK_PX.here, personColour(0));
  };
  const show = (next: WearerRecord | undefined = record): void => {
    record = next;
    const [context, { clientWidth: width, clientHeight: height }] = [cleared(ground), node];
    if (!record?.samples.length || width * height === 0) return;
    const { earlier = [], samples, denseMap, blind } = record;
    const path = [...earlier, ...samples.map(({ pelvis }) => pelvis)];
    const box = boxOf(path.flat());
    view = viewOf(box, width, height);
    if (picture?.mesh !== denseMap) picture = denseMap && pictureOf(denseMap, box.high[2] + CUT_ABOVE_PELVIS_M);
    const cellM = drawGrid(context, view, width, height);
    if (picture) {
      const [{ canvas, low, high, pixelM }, { pxPerM, place }] = [picture, view];
      context.drawImage(
        canvas,
        ...place([low[0], high[1]]),
        canvas.width * pixelM * pxPerM,
        canvas.height * pixelM * pxPerM,
      );
    }
    drawPath(context, view, record);
    drawDot(context, view.place(path[0]), MARK_PX.start, COLOURS.keypoint);
    hint.textContent = `Grid ${cellM} m · from the white dot${blind.length > 0 ? " · red: IMUs alone" : ""}`;
    mark(markedS);
  };
  marks.addEventListener("click", ({ offsetX, offsetY }) => {
    const gapsPx = (record?.samples ?? []).map(({ pelvis }) => {
      const [u, v] = view?.place(pelvis) ?? [];
      return Math.hypot(Number(u) - offsetX, Number(v) - offsetY);
    });
    const nearest = record?.samples[gapsPx.indexOf(Math.min(...gapsPx))];
    if (nearest) seek?.(nearest.timeS);
  });
  new ResizeObserver(() => show()).observe(node);
  return { node, show, mark };
}
