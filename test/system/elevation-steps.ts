/** The steps of ego/rendered-steps in a run's elevation maps. */
import { join } from "node:path";
import { expect } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { median } from "../../lib/base/statistics.ts";
import { nearestInTime } from "../../lib/eval/timeline.ts";
import { type Box, readTrueScene } from "../../lib/eval/true-scene.ts";
import { type CameraSample, readCameraTum } from "../../lib/formats/results/camera-tum.ts";
import { readColumns } from "../../lib/formats/results/table.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { stampOf } from "../../lib/graph/stamps.ts";
import { aboutVertical, headingOf } from "../../lib/inertial/heading.ts";
import { type ElevationGrid, groundAt } from "../../lib/mapping/elevation/grid.ts";
import type { PoseStamped } from "../../msgs/generated/geometry_msgs.ts";
import type { GridMap } from "../../msgs/generated/grid_map_msgs.ts";
import { fromGridMap } from "../../nodes/messages/grid-map.ts";
import { fromCameraPose } from "../../nodes/messages/world.ts";
import { readBag } from "../formats/bag/sample-bag.ts";

const TRUTH = packagePath("..", "shared", "data", "ego", "rendered-steps", "truth");
const LIMIT_M = 0.04;
/** A cell with a larger sigma says that it was filled, not measured. */
const MEASURED_SIGMA_M = 0.04;

/** Only the heading and the place on the floor are aligned, by one camera pose. Heights stay the map's own. */
function mapFromTruth(found: CameraSample, real: CameraSample): Pose {
  const turn = mat3.multiply(found.T_world_camera.R, mat3.transpose(real.T_world_camera.R));
  const R = aboutVertical(headingOf(turn));
  const [x, y] = vec3.sub(found.T_world_camera.t, mat3.apply(R, real.T_world_camera.t));
  return { R, t: [x, y, 0] };
}

/** The truth's surface holds only what the camera saw. */
function seenTreads() {
  const rows = readColumns(join(TRUTH, "surface.xyz"), ["x", "y", "z"]);
  const seen = rows.map((row) => [row.number("x"), row.number("y"), row.number("z")] as const);
  const isOnTop = ({ low, high }: Box, [x, y, z]: vec3.Vec3) =>
    x > low[0] && x < high[0] && y > low[1] && y < high[1] && Math.abs(z - high[2]) < 0.002;
  const steps = (readTrueScene(join(TRUTH, "scene.json"))?.solids ?? []).filter(({ high }) => high[2] < 1);
  return steps.map((step) => ({ heightM: step.high[2], places: seen.filter((point) => isOnTop(step, point)) }));
}

/** The median error at the places of a tread that the grid has measured, if they are at least a third. */
function errorM(grid: ElevationGrid, T_map_truth: Pose, places: readonly vec3.Vec3[]): number[] {
  const errors = places.flatMap((place) => {
    const [x, y, z] = se3.apply(T_map_truth, place);
    const ground = groundAt(grid, x, y);
    return ground && ground.varianceM2 < MEASURED_SIGMA_M ** 2 ? [Math.abs(ground.heightM - z)] : [];
  });
  return 3 * errors.length >= places.length ? [median(errors)] : [];
}

/** For each step that the camera saw, its error in each grid that has measured it, in order. */
export async function stepErrors(out: string) {
  const { messages } = await readBag(join(out, "run.mcap"), ["/elevation_map", "/camera/pose"]);
  const on = <T>(name: string) => messages.filter(({ topic }) => topic === name).map(({ message }) => message as T);
  const live = on<PoseStamped>("/camera/pose").map(fromCameraPose);
  const [real, refined] = [TRUTH, out].map((folder) => readCameraTum(join(folder, "camera.tum")));
  const grids = on<GridMap>("/elevation_map").map((message, at, all) => {
    // The last grid is of the refined surface.
    const found = nearestInTime(at === all.length - 1 ? refined : live, stampOf(message.header), 1) as CameraSample;
    return [fromGridMap(message), mapFromTruth(found, nearestInTime(real, found.stampNs, 1) as CameraSample)] as const;
  });
  return seenTreads()
    .filter(({ places }) => places.length > 0)
    .map(({ heightM, places }) => ({ heightM, errorsM: grids.flatMap(([grid, T]) => errorM(grid, T, places)) }));
}

/** Each step is within 4 cm in the median over the grids that have measured it, and in the last of them. */
export async function expectStepsMapped(out: string) {
  const steps = await stepErrors(out);
  expect(steps.map(({ heightM }) => heightM)).toEqual([0.193, 0.404, 0.614]);
  for (const { heightM, errorsM } of steps) {
    const name = `the step of ${heightM} m`;
    console.log(`${name}, in mm for each grid: ${errorsM.map((error) => Math.round(1e3 * error)).join(" ")}`);
    expect.soft(errorsM.length, `grids that have measured ${name}`).toBeGreaterThan(0);
    expect.soft(Math.max(median(errorsM), errorsM.at(-1) ?? 0), name).toBeLessThanOrEqual(LIMIT_M);
  }
}
