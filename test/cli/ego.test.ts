import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { evaluate } from "../../lib/eval/evaluate.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import { SUIT_SEGMENTS } from "../../lib/inertial/suit.ts";
import { wearerScript } from "../../lib/sim/wearer-scripts.ts";
import { suitFrames } from "../../lib/sim/worn-imus.ts";
import { at, kinegraph, openResults, succeed } from "./command-line.ts";

test("the demo closes the loop between body, camera, map and physics", async () => {
  const { stdout } = await succeed("demo ego --height 1.78 --out demo");
  const { summary, topics, path, people } = await openResults("demo");
  expect([path.length, people.length]).toEqual([summary.counts.frames, summary.counts.frames]);
  expect(summary.scale.sources).toEqual(["given_stature", "stride", "accelerometer", "floor"]);
  expect(topics.map(({ name }) => name)).toEqual(
    expect.arrayContaining(["/odom", "/map/mesh", "/elevation_map", "/humans/corrected", "/humans/contacts"]),
  );
  expect(stdout).toMatch(/root_error_mm/);
  const figures = evaluate(packagePath("bags", "ego"), at("demo"));
  expect(figures.camera_ate_mm).toBeLessThan(50);
  expect(figures.root_error_mm).toBeLessThan(80);
  expect(figures.map_error_mm).toBeLessThan(50);
  expect(figures.foot_depth_mm).toBeLessThan(30);
});

describe("with no video", () => {
  const rows = suitFrames({ ...wearerScript("walk", 1), durationS: 3 }).flatMap(({ readings }, frame) =>
    readings.map(({ R_world_bone, freeAcceleration }, segment) => [
      frame / 60,
      SUIT_SEGMENTS[segment],
      ...so3.toQuaternion(R_world_bone),
      ...freeAcceleration,
    ]),
  );
  const save = (name: string, keep: (timeS: number, sensor: string) => boolean) => {
    const kept = rows.filter(([timeS, sensor]) => keep(Number(timeS), String(sensor)));
    writeFileSync(at(name), ["t,sensor,qx,qy,qz,qw,free_ax,free_ay,free_az", ...kept].join("\n"));
  };
  beforeAll(() => {
    save("dropout.csv", (timeS, sensor) => sensor !== "left_forearm" || timeS < 1 || timeS > 2);
    save("five.csv", (_, sensor) => sensor !== "right_shank");
  });

  test("the IMUs alone give a body at each of their stamps, and the drift and a dropout are reported", async () => {
    const [{ stderr }] = await Promise.all(["a", "b"].map((out) => succeed(`run ego --imu dropout.csv --out ${out}`)));
    const { path, people } = await openResults("a");
    expect([path.length, people.length]).toEqual([0, 180]);
    expect(stderr).toMatch(/IMUs alone.* drift/);
    expect(stderr).toMatch(/left_forearm/);
    expect(readFileSync(at("a", "people.csv")).equals(readFileSync(at("b", "people.csv")))).toBe(true);
  });

  test.each([
    ["run ego --imu five.csv", /right_shank/],
    ["run ego --video walk.mp4", /needs six IMUs/],
    ["run ego --imu five.csv --calib camera.yaml", /describe a video/],
    ["run follow --video walk.mp4 --imu five.csv", /takes no IMUs/],
  ])("%s is refused", async (line, cause) => {
    const { code, stderr } = await kinegraph(`${line} --out refused`);
    expect(stderr).toMatch(cause);
    expect(code).toBe(2);
  });
});
