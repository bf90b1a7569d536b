/** What the ego rig's acceptance runs must show beyond the scorer's limits. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { quantile } from "../../lib/base/statistics.ts";
import { secondsBetween } from "../../lib/base/time.ts";
import { evaluate } from "../../lib/eval/evaluate.ts";
import { readCameraTum } from "../../lib/formats/results/camera-tum.ts";
import type { Summary } from "../../lib/formats/results/summary.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";

/** In EgoLocate's video the wearer passes the staircase in the first 6 s, and again from 26 s on. */
export async function expectOneLoopOnOneFloor(out: string) {
  const summary: Summary = JSON.parse(readFileSync(join(out, "summary.json"), "utf8"));
  expect(summary.maps).toHaveLength(1);
  const path = readCameraTum(join(out, "camera.tum"));
  const during = (fromS: number, toS: number) =>
    path
      .filter(({ stampNs }) => secondsBetween(0n, stampNs) >= fromS && secondsBetween(0n, stampNs) < toS)
      .map(({ T_world_camera }) => T_world_camera.t);
  const gapsM = (places: vec3.Vec3[]) =>
    places.map((place) => Math.min(...during(0, 8).map((first) => vec3.distance(first, place))));
  expect(Math.max(...gapsM(during(26, 32)))).toBeLessThan(0.4);
  expect(Math.min(...gapsM(during(15, 18)))).toBeGreaterThan(2);
  const places = during(0, 33);
  const heightsM = places.map((place) => place[2]);
  expect(quantile(heightsM, 0.99) - quantile(heightsM, 0.01)).toBeLessThan(0.15);
  expect(Math.max(...places.slice(1).map((place, at) => vec3.distance(place, places[at])))).toBeLessThan(0.15);
}

export function expectFeetOnTerrain(out: string) {
  expect(evaluate(packagePath("..", "shared", "data", "ego", "rendered-steps"), out).foot_depth_mm).toBeLessThanOrEqual(
    20,
  );
}
