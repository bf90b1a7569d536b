import { mean } from "../base/statistics.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Figures } from "./figures.ts";
import { surfaceDistanceM, type TrueScene } from "./true-scene.ts";

/** A seen place is mapped if a vertex lies this near. */
const MAPPED_M = 0.1;
/** Seen places above this are not the floor. */
const RAISED_M = 0.15;
/** The error counts the vertices this near the path, seen from above, as one in `PATH_STRIDE` of its poses marks it. */
const NEAR_PATH_M = 2;
const PATH_STRIDE = 15;

const NEIGHBOURS = [-1, 0, 1].flatMap((x) => [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((z): Vec3 => [x, y, z])));

function cellOf(point: Vec3, shift: Vec3 = vec3.ZERO): string {
  return point.map((value, axis) => Math.floor(value / MAPPED_M) + shift[axis]).join();
}

function coverage(vertices: readonly Vec3[], seen: readonly Vec3[]): Figures {
  const cells = new Map<string, Vec3[]>();
  for (const vertex of vertices) {
    const key = cellOf(vertex);
    if (!cells.get(key)?.push(vertex)) cells.set(key, [vertex]);
  }
  const isMapped = (place: Vec3): boolean =>
    NEIGHBOURS.some((shift) => cells.get(cellOf(place, shift))?.some((at) => vec3.distance(at, place) <= MAPPED_M));
  const [floor, raised] = [seen.filter(([, , z]) => z <= RAISED_M), seen.filter(([, , z]) => z > RAISED_M)];
  return {
    ...(floor.length > 0 && { floor_mapped: floor.filter(isMapped).length / floor.length }),
    ...(raised.length > 0 && { raised_mapped: raised.filter(isMapped).length / raised.length }),
  };
}

/** All in the truth's world. `seen` samples the surface that the camera saw, and `walked` is its true path. */
export function scoreMap(
  vertices: readonly Vec3[],
  scene: TrueScene,
  seen: readonly Vec3[],
  walked: readonly Vec3[],
): Figures {
  if (vertices.length === 0) return {};
  const marks = walked.filter((_, at) => at % PATH_STRIDE === 0);
  const near = vertices.filter((at) =>
    marks.some((mark) => Math.hypot(at[0] - mark[0], at[1] - mark[1]) <= NEAR_PATH_M),
  );
  return {
    ...(near.length > 0 && { map_error_mm: 1e3 * mean(near.map((vertex) => surfaceDistanceM(scene, vertex))) }),
    ...coverage(vertices, seen),
  };
}
