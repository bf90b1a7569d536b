/**
 * Stereo finds only the rim of a painted wall or a plain floor. Where that rim lies in one level or upright plane, the
 * plane is taken for what it encloses.
 */
import { Random } from "../base/random.ts";
import { quantile } from "../base/statistics.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { DepthMap } from "./depth-map.ts";

/** Shading and noise change no colour channel by more than this from one cell of a plain surface to the next. */
const MAX_STEP_LEVELS = 6;
/** A smaller region is a gap between things as often as it is a surface. */
const MIN_REGION_CELLS = 120;
const MIN_RIM_CELLS = 30;
/** A window carries an edge's depth this far into the plain surface beside it. The edge itself lies `edge` cells outside. */
const HALO_CELLS = { inside: 3, edge: 2 };
/** The search looks at no more of a rim's cells than this. */
const MAX_RIM_CELLS = 160;
const TRIALS_PER_AXIS = 14;
/** A cell lies in a plane if it is within this share of its inverse depth. */
const TOLERANCE = 0.03;
/** The rest of a rim may belong to things in front. But what lies behind the plane would have been hidden by it. */
const RIM_SHARES = { leastOnPlane: 0.6, mostBehind: 0.12 };
/** The standard deviation of a filled depth, as a share of it, so that any measurement outweighs it. */
const SIGMA_SHARE = 0.025;

/** A level plane this far below the camera is the floor, and so goes on to the spot under the camera. */
const MIN_FLOOR_DROP_M = 1.3;
/** The share of a rim at each end that does not count towards its extent, as it may lie in the plane by chance. */
const STRAY_SHARE = 0.02;

/** Coordinates within a plane, in metres. */
type Place = readonly [number, number];

/** A known cell, with the ray (x, y, 1) through it. It lies in the plane m if m · ray = ρ. */
interface RimPoint {
  readonly ray: Vec3;
  readonly rho: number;
}

/** Fills `map` in place. `isSeen` is zero for the cells that show nothing, and `up` is in the camera's frame. */
export function fillPlainSurfaces(map: DepthMap, isSeen: Uint8Array, up: Vec3): void {
  const { width, fx, fy, cx, cy } = map.camera;
  const random = new Random(0);
  const rayOf = (cell: number): Vec3 => [((cell % width) - cx) / fx, (Math.floor(cell / width) - cy) / fy, 1];
  for (const region of plainRegions(map, isSeen)) {
    const { witnesses, guesses } = survey(map, region);
    if (witnesses.length < MIN_RIM_CELLS || guesses.length === 0) continue;
    const every = Math.ceil(witnesses.length / MAX_RIM_CELLS);
    const rim = Array.from(
      witnesses.filter((_, at) => at % every === 0),
      (cell): RimPoint => ({
        ray: rayOf(cell),
        rho: map.inverseDepths[cell],
      }),
    );
    // A skirting board lies in both a wall and the floor, but only one of them spans the region.
    const [best] = [[up], vec3.tangentBasis(up)]
      .flatMap((axes) => {
        const plane = planeThrough(rim, axes, random);
        if (!plane) return [];
        const isWithin = extentOf(plane, pointsOn(plane, rim), up);
        return [{ plane, cells: guesses.filter((cell) => isWithin(rayOf(cell))) }];
      })
      .sort((a, b) => b.cells.length - a.cells.length);
    if (!best) continue;
    const { plane, cells } = best;
    for (const cell of cells) {
      const rho = vec3.dot(plane, rayOf(cell));
      map.inverseDepths[cell] = rho;
      map.slopesAcross[cell] = plane[0] / fx;
      map.slopesDown[cell] = plane[1] / fy;
      map.variances[cell] = (SIGMA_SHARE * rho) ** 2;
    }
  }
}

/** The cells whose depths tell of a region, on its edges or well within it, and those of its own that are in doubt. */
function survey(
  { camera: { width }, inverseDepths }: DepthMap,
  region: Int32Array,
): { witnesses: number[]; guesses: number[] } {
  const isInside = new Uint8Array(inverseDepths.length);
  for (const cell of region) isInside[cell] = 1;
  const steps = [1, -1, width, -width];
  const [witnesses, guesses]: number[][] = [[], []];
  for (const cell of region) {
    let isSure = inverseDepths[cell] > 0;
    for (const step of steps) {
      const edge = cell + HALO_CELLS.edge * step;
      if (!isInside[cell + step] && inverseDepths[edge] > 0) witnesses.push(edge);
      isSure &&= isInside[cell + HALO_CELLS.inside * step] === 1;
    }
    (isSure ? witnesses : guesses).push(cell);
  }
  return { witnesses, guesses };
}

/** The cells of each large region of one smooth colour. */
function plainRegions({ camera: { width }, colours }: DepthMap, isSeen: Uint8Array): Int32Array[] {
  const isAlike = (a: number, b: number): boolean =>
    Math.abs(colours[3 * a] - colours[3 * b]) <= MAX_STEP_LEVELS &&
    Math.abs(colours[3 * a + 1] - colours[3 * b + 1]) <= MAX_STEP_LEVELS &&
    Math.abs(colours[3 * a + 2] - colours[3 * b + 2]) <= MAX_STEP_LEVELS;
  // The border is never seen, so no cell that is has a neighbour outside the image.
  const isFree = isSeen.map((seen, cell) =>
    Number(
      seen > 0 &&
        isAlike(cell, cell + 1) &&
        isAlike(cell, cell - 1) &&
        isAlike(cell, cell + width) &&
        isAlike(cell, cell - width),
    ),
  );
  const queue = new Int32Array(isFree.length);
  const steps = [1, -1, width, -width];
  const regions: Int32Array[] = [];
  for (let seed = 0; seed < isFree.length; seed++) {
    if (!isFree[seed]) continue;
    isFree[seed] = 0;
    queue[0] = seed;
    let length = 1;
    for (let at = 0; at < length; at++)
      for (const step of steps) {
        const cell = queue[at] + step;
        if (isFree[cell]) queue[length++] = cell;
        isFree[cell] = 0;
      }
    if (length >= MIN_REGION_CELLS) regions.push(queue.slice(0, length));
  }
  return regions;
}

function pointsOn(plane: Vec3, rim: readonly RimPoint[]): RimPoint[] {
  return rim.filter(({ ray, rho }) => Math.abs(vec3.dot(plane, ray) - rho) < TOLERANCE * rho);
}

/** The least-squares plane whose normal lies in the span of one or two orthonormal `axes`. */
function fitPlane(points: readonly RimPoint[], [first, second]: readonly Vec3[]): Vec3 {
  let [aa, ab, bb, ar, br] = [0, 0, 0, 0, 0];
  for (const { ray, rho } of points) {
    const a = vec3.dot(first, ray);
    const b = second ? vec3.dot(second, ray) : 0;
    aa += a * a;
    ab += a * b;
    bb += b * b;
    ar += a * rho;
    br += b * rho;
  }
  if (!second) return vec3.scale(first, ar / aa);
  const determinant = aa * bb - ab * ab;
  return vec3.addScaled(
    vec3.scale(first, (bb * ar - ab * br) / determinant),
    second,
    (aa * br - ab * ar) / determinant,
  );
}

/** By RANSAC, among the planes whose normals lie in the span of `axes`. Undefined unless the rim bears it out. */
function planeThrough(rim: readonly RimPoint[], axes: readonly Vec3[], random: Random): Vec3 | undefined {
  let best: RimPoint[] = [];
  for (let trial = 0; trial < TRIALS_PER_AXIS * axes.length; trial++) {
    const points = pointsOn(fitPlane(random.sample(rim, axes.length), axes), rim);
    if (points.length > best.length) best = points;
  }
  const plane = fitPlane(best, axes);
  const behind = rim.filter(({ ray, rho }) => vec3.dot(plane, ray) - rho > 2 * TOLERANCE * rho);
  const isBorneOut =
    pointsOn(plane, rim).length >= RIM_SHARES.leastOnPlane * rim.length &&
    behind.length <= RIM_SHARES.mostBehind * rim.length;
  return isBorneOut ? plane : undefined;
}

/** Whether a ray meets the plane within what its `points` span: a rectangle of a wall, or the hull of a level surface. */
function extentOf(plane: Vec3, points: readonly RimPoint[], up: Vec3): (ray: Vec3) => boolean {
  const isLevel = Math.abs(vec3.dot(vec3.normalize(plane), up)) > Math.SQRT1_2;
  const [first, second] = isLevel ? vec3.tangentBasis(up) : [vec3.normalize(vec3.cross(plane, up)), up];
  const placeOf = (ray: Vec3): Place => [
    vec3.dot(first, ray) / vec3.dot(plane, ray),
    vec3.dot(second, ray) / vec3.dot(plane, ray),
  ];
  const places = points.map(({ ray }) => placeOf(ray));
  if (isLevel) {
    const hull = convexHull(-1 / vec3.dot(plane, up) >= MIN_FLOOR_DROP_M ? [...places, [0, 0]] : places);
    return (ray) => vec3.dot(plane, ray) > 0 && encloses(hull, ...placeOf(ray));
  }
  const ends = [0, 1].map((axis) =>
    [STRAY_SHARE, 1 - STRAY_SHARE].map((share) =>
      quantile(
        places.map((place) => place[axis]),
        share,
      ),
    ),
  );
  return (ray) =>
    vec3.dot(plane, ray) > 0 && placeOf(ray).every((value, axis) => value >= ends[axis][0] && value <= ends[axis][1]);
}

/** Positive if (u, v) lies to the left of the line from a to b. */
function turn(a: Place, b: Place, u: number, v: number): number {
  return (b[0] - a[0]) * (v - a[1]) - (b[1] - a[1]) * (u - a[0]);
}

/** By Andrew's monotone chain. */
function convexHull(places: readonly Place[]): Place[] {
  const sorted = places.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [sorted, sorted.toReversed()].flatMap((side) => {
    const chain: Place[] = [];
    for (const place of side) {
      while (chain.length >= 2 && turn(chain[chain.length - 2], chain[chain.length - 1], ...place) <= 0) chain.pop();
      chain.push(place);
    }
    return chain.slice(0, -1);
  });
}

function encloses(hull: readonly Place[], u: number, v: number): boolean {
  return hull.length >= 3 && hull.every((corner, at) => turn(corner, hull[(at + 1) % hull.length], u, v) >= 0);
}
