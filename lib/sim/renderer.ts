/** A ray caster. It knows a camera only by its bearings, so it serves every lens. */
import { Camera, type Intrinsics } from "../geometry/camera.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { outfitOf } from "./figure.ts";
import { FigureTracer } from "./figure-tracer.ts";
import { type Area, blurred, type Patch } from "./motion-blur.ts";
import type { PosedPart } from "./posed-part.ts";
import { type Ray, rayFrom } from "./ray.ts";
import { RoomTracer, type TracedBox } from "./room-tracer.ts";
import type { Room, Shot } from "./scene.ts";

/** Rays are cast only at what lies in their tile's cone. */
const TILE_PX = 8;
/** Offsets from a pixel's centre, on a turned grid so that upright and level edges each meet four of them in turn. */
// biome-ignore format: a table
const SAMPLES_PX = [[-0.375, -0.125], [0.125, -0.375], [0.375, 0.125], [-0.125, 0.375]];
/** A blurred picture needs fewer rays where a tile shows one face: these, up to so many texels along a pixel's diagonal. */
// biome-ignore format: a table
const SPARSE_SAMPLES = [
  { maxTexels: 2.5, offsetsPx: [[0, 0]] },
  { maxTexels: 8, offsetsPx: [[-0.25, -0.25], [0.25, 0.25]] },
];
/** A bearing that projects further than this from its pixel lies outside the lens's image, which stays black. */
const ROUND_TRIP_PX = 0.1;

/** The light on each pixel before the sensor: red, green and blue, where 255 saturates. */
export interface Exposure {
  readonly width: number;
  readonly height: number;
  readonly light: Float32Array;
}

/** The rays through an area, in the optical frame. Each gives `weight` of its pixel's light. */
interface Samples {
  readonly pixels: Uint32Array;
  readonly bearings: Float32Array;
  readonly weight: number;
}

/** Some neighbouring rays, and the cone that holds them. */
interface Tile {
  readonly area: Area;
  readonly samples: Samples;
  /** For each of `SPARSE_SAMPLES`, once it has been needed. */
  readonly sparse: (Samples | undefined)[];
  readonly corners: readonly Vec3[];
  readonly axis: Vec3;
  readonly halfAngleRad: number;
}

/** What a tile's rays may meet. `parts` has one list for each figure. */
interface TileContents {
  readonly furniture: readonly TracedBox[];
  readonly figures: readonly FigureTracer[];
  readonly parts: readonly (readonly PosedPart[])[];
}

function bearingsThrough(camera: Camera, area: Area, offsetsPx: readonly number[][]): [pixels: number[], Vec3[]] {
  const [pixels, bearings]: [number[], Vec3[]] = [[], []];
  for (let row = area.top; row < area.bottom; row++)
    for (let column = area.left; column < area.right; column++)
      for (const [across, down] of offsetsPx) {
        const bearing = camera.bearing(column + across, row + down);
        const back = camera.project(bearing);
        if (!back || !(Math.hypot(back[0] - column - across, back[1] - row - down) < ROUND_TRIP_PX)) continue;
        pixels.push(row * camera.intrinsics.width + column);
        bearings.push(bearing);
      }
  return [pixels, bearings];
}

function packed(pixels: readonly number[], bearings: readonly Vec3[], perPixel: number): Samples {
  const flat = new Float32Array(3 * bearings.length);
  for (let sample = 0; sample < bearings.length; sample++) flat.set(bearings[sample], 3 * sample);
  return { pixels: new Uint32Array(pixels), bearings: flat, weight: 1 / perPixel };
}

function tileAt(camera: Camera, left: number, top: number): Tile | undefined {
  const { width, height } = camera.intrinsics;
  const area = { left, top, right: Math.min(width, left + TILE_PX), bottom: Math.min(height, top + TILE_PX) };
  const [pixels, bearings] = bearingsThrough(camera, area, SAMPLES_PX);
  if (bearings.length === 0) return undefined;
  const axis = vec3.normalize(vec3.centroid(bearings));
  const halfAngleRad = Math.max(...bearings.map((bearing) => vec3.angleBetween(axis, bearing)));
  const corners = [top, area.bottom].flatMap((row) =>
    [left, area.right].map((column) => camera.bearing(column - 0.5, row - 0.5)),
  );
  return { area, samples: packed(pixels, bearings, SAMPLES_PX.length), sparse: [], corners, axis, halfAngleRad };
}

export class Renderer {
  private readonly camera: Camera;
  private readonly room: RoomTracer;
  private readonly tiles: Tile[] = [];

  constructor(room: Room, intrinsics: Intrinsics) {
    this.camera = new Camera(intrinsics);
    this.room = new RoomTracer(room);
    for (let top = 0; top < intrinsics.height; top += TILE_PX)
      for (let left = 0; left < intrinsics.width; left += TILE_PX) {
        const tile = tileAt(this.camera, left, top);
        if (tile) this.tiles.push(tile);
      }
  }

  /** The shutter is global. */
  render({ T_world_camera, people, wearerId, shutter, lighting = 1 }: Shot): Exposure {
    if (!this.room.holds(T_world_camera.t))
      throw new RangeError(
        `the camera at (${T_world_camera.t.join(", ")}) is outside the room or inside its furniture`,
      );
    const { width, height } = this.camera.intrinsics;
    const light = new Float32Array(3 * width * height);
    if (lighting === 0) return { width, height, light };
    const figures = people.map(({ id, state }) => new FigureTracer(state, outfitOf(id), id === wearerId));
    const [ray, patches]: [Ray, Patch[]] = [rayFrom(T_world_camera.t), []];
    const R = Float64Array.from(T_world_camera.R);
    for (const tile of this.tiles) {
      const cone = {
        apex: T_world_camera.t,
        axis: mat3.apply(T_world_camera.R, tile.axis),
        halfAngleRad: tile.halfAngleRad,
      };
      const parts = figures.map((figure) => figure.partsIn(cone));
      const seen = { furniture: this.room.furnitureIn(cone), figures, parts };
      const samples = shutter ? this.enoughSamples(tile, T_world_camera.R, seen, ray) : tile.samples;
      this.renderTile(samples, R, seen, ray, light);
      if (shutter) patches.push({ area: tile.area, point: vec3.addScaled(cone.apex, cone.axis, ray.distanceM) });
    }
    if (lighting !== 1) for (let at = 0; at < light.length; at++) light[at] *= lighting;
    return { width, height, light: shutter ? blurred(light, this.camera, shutter, patches) : light };
  }

  private enoughSamples(tile: Tile, R_world_camera: Mat3, { furniture, parts }: TileContents, ray: Ray): Samples {
    if (parts.some(({ length }) => length > 0)) return tile.samples;
    const corners = tile.corners.map((corner) => mat3.apply(R_world_camera, corner));
    const texels = this.room.texelsAcross(ray, corners, furniture) / TILE_PX;
    const level = SPARSE_SAMPLES.findIndex(({ maxTexels }) => texels <= maxTexels);
    if (level < 0) return tile.samples;
    const { offsetsPx } = SPARSE_SAMPLES[level];
    tile.sparse[level] ??= packed(...bearingsThrough(this.camera, tile.area, offsetsPx), offsetsPx.length);
    return tile.sparse[level];
  }

  private renderTile(
    { pixels, bearings, weight }: Samples,
    R: Float64Array,
    seen: TileContents,
    ray: Ray,
    light: Float32Array,
  ): void {
    const { furniture, figures, parts } = seen;
    const { direction, colour } = ray;
    for (let sample = 0; sample < pixels.length; sample++) {
      const x = bearings[3 * sample];
      const y = bearings[3 * sample + 1];
      const z = bearings[3 * sample + 2];
      direction[0] = R[0] * x + R[1] * y + R[2] * z;
      direction[1] = R[3] * x + R[4] * y + R[5] * z;
      direction[2] = R[6] * x + R[7] * y + R[8] * z;
      const pixel = pixels[sample];
      ray.pixel = pixel;
      this.room.trace(ray, furniture);
      if (ray.isOnGround) for (let index = 0; index < figures.length; index++) figures[index].castShadow(ray);
      for (let index = 0; index < figures.length; index++)
        if (parts[index].length > 0) figures[index].trace(ray, parts[index]);
      light[3 * pixel] += weight * colour[0];
      light[3 * pixel + 1] += weight * colour[1];
      light[3 * pixel + 2] += weight * colour[2];
    }
  }
}
