import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { secondsToNs } from "../../lib/base/time.ts";
import { findCloudTopics } from "../../lib/formats/bag/bag-clouds.ts";
import type { BagReader } from "../../lib/formats/bag/bag-reader.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import { toTransformStamped } from "../../lib/graph/geometry-messages.ts";
import { header } from "../../lib/graph/stamps.ts";
import { topic } from "../../lib/graph/topic.ts";
import { groundAt } from "../../lib/mapping/elevation/grid.ts";
import { GroundSurvey } from "../../lib/mapping/elevation/survey.ts";
import type { GridMap } from "../../msgs/generated/grid_map_msgs.ts";
import { Odometry } from "../../msgs/generated/nav_msgs.ts";
import { PointCloud2 } from "../../msgs/generated/sensor_msgs.ts";
import { cloudFuser } from "../../nodes/cloud-fuser.ts";
import { elevationMapper } from "../../nodes/elevation-mapper.ts";
import { fromGridMap } from "../../nodes/messages/grid-map.ts";
import { readCloud } from "../../nodes/messages/point-cloud.ts";
import { toPointCloud } from "../../nodes/messages/world.ts";
import * as topics from "../../nodes/topics.ts";
import { readBag, writeBag } from "../formats/bag/sample-bag.ts";
import { scratchFolder } from "../graph/graph-rig.ts";
import { FLOOR, surfaceOf, worstErrorM } from "../mapping/elevation-scenes.ts";
import { cloudAt, DRIVE, GROUND, MOUNT, odometryAt, SEEN, tfAt } from "./robot-drive.ts";
import { byHand, frameOf, person } from "./staged-people.ts";

describe("elevation_mapper", () => {
  const floor = surfaceOf([FLOOR], { spacingM: 0.15 }).map((position) => ({ position, colour: [0, 0, 0] as const }));
  const surface = toPointCloud(0n, floor);
  const frameAt = (timeS: number, ...people: ReturnType<typeof person>[]) => frameOf(secondsToNs(timeS), people);
  const centreOf = ({ grid }: { grid?: GridMap }) => grid && [grid.info.pose.position.x, grid.info.pose.position.y];

  test("follows the main person past a nearer newcomer, and the camera when nobody is there", () => {
    const { step } = byHand(elevationMapper);
    const { grid } = step<{ grid: GridMap }>({ surface, ...frameAt(0, person(0, 1.5, 1), person(1, 4, 0)) });
    expect(grid).toMatchObject({ header: header(0n, "map"), info: { resolution: 0.02, length_x: 2, length_y: 2 } });
    expect(groundAt(fromGridMap(grid), 1.5, 1)?.heightM).toBeCloseTo(0, 1);
    expect(centreOf(step(frameAt(1, person(2, 1, 0), person(0, 1.5, 0.5))))).toEqual([1.5, 0.5]);
    expect(centreOf(step(frameAt(2)))).toEqual([0, 0]);
  });

  test("publishes for a new surface or a new place, no faster than its period, and the last surface at the end", () => {
    const { step, finish } = byHand(elevationMapper);
    const frames = [
      [0, 1, true],
      [0.1, 1, true],
      [0.3, 1, false],
      [0.6, 1.05, false],
      [0.7, 1.2, false],
      [0.8, 1.2, true],
    ] as const;
    const published = frames.map(([timeS, x, isNew]) =>
      step({ ...frameAt(timeS, person(0, x, 0)), ...(isNew && { surface }) }),
    );
    expect([...published, finish(), finish()].map((each) => centreOf(each as object)?.[0])).toEqual([
      1,
      undefined,
      1,
      undefined,
      1.2,
      undefined,
      1.2,
      undefined,
    ]);
  });

  test("uses no surface from before the map was metric, nor one of another map", () => {
    const { step } = byHand(elevationMapper);
    const steps = [
      [false, 0, true],
      [true, 0, false],
      [true, 0, true],
      [true, 1, false],
    ] as const;
    const published = steps.map(([is_metric, map_id, isNew], n) =>
      step<object>({ ...frameAt(n, person(0, n, 0)), scale: { is_metric, map_id }, ...(isNew && { surface }) }),
    );
    expect(published.map((each) => "grid" in each)).toEqual([false, false, true, false]);
  });
});

describe("cloud_fuser", () => {
  const NONE = { odometry: [], tf: [], tfStatic: [] };
  const FOOTPRINT = { transforms: [toTransformStamped(0n, "/footprint", "/base_link", se3.IDENTITY)] };
  function drive(posesAt: (timeS: number) => object, params: object = {}) {
    const node = byHand(cloudFuser, { reachM: 2, ...params });
    const outputs = DRIVE.flatMap(({ cloud, poseS }) => [{ cloud }, posesAt(poseS)]).map((inputs) =>
      node.step<{ surface?: PointCloud2 }>({ ...NONE, ...inputs }),
    );
    return { node, surface: outputs.at(-1)?.surface };
  }
  const withTf = (timeS: number) => ({ tf: [tfAt(timeS)], tfStatic: [MOUNT] });
  const odometryAlone = (timeS: number) => ({ odometry: [odometryAt(timeS)] });

  test.each<[string, (timeS: number) => object, object?]>([
    ["tf", withTf],
    ["odometry and a mount", odometryAlone, { mount: [0.1, 0, 0.6, 0, 0.6, 0] }],
    [
      "odometry and static tf, in which the base has another parent",
      (timeS) => ({ ...odometryAlone(timeS), tfStatic: [MOUNT, FOOTPRINT] }),
    ],
  ])("places clouds by %s", (_, posesAt, params) => {
    const { surface } = drive(posesAt, params);
    expect(surface?.header).toEqual({ ...DRIVE[3].cloud.header, frame_id: "odom" });
    const grid = new GroundSurvey(readCloud(surface as PointCloud2)).gridAround([0, 0, 0]);
    expect(worstErrorM(grid, GROUND, 0.08, SEEN)).toBeLessThan(0.03);
  });

  test("names the transform that it lacks", () => {
    const { node } = drive(odometryAlone);
    node.step({ ...NONE, cloud: cloudAt(1.3) });
    expect(node.warnings[0]).toMatch(/^clouds are left out: tf does not join "depth" to "base_link"/);
    expect(node.finish).toThrow('no cloud was placed: tf does not join "depth" to "base_link"');
    expect(drive(() => ({})).node.finish).toThrow('neither tf nor odometry gives "base_link" in "odom"');
    expect(() => byHand(cloudFuser, { mount: [0, 0, 1] })).toThrow("mount: expected x,y,z,roll,pitch,yaw");
  });

  test("starts afresh when a bag loops, and keeps the static transforms", () => {
    const { node } = drive(withTf);
    node.step({ ...NONE, tf: [tfAt(60)], cloud: cloudAt(60) });
    node.step({ ...NONE, cloud: DRIVE[1].cloud });
    const { surface } = node.step<{ surface: PointCloud2 }>({ ...NONE, tf: [tfAt(0), tfAt(0.25)] });
    expect([surface.header.stamp, node.warnings]).toEqual([
      DRIVE[1].cloud.header.stamp,
      [expect.stringContaining("afresh")],
    ]);
  });
});

describe("launch/elevation.yaml", () => {
  test("maps the stairs from a bag with topics of any name", async () => {
    const { launch }: typeof import("../../lib/graph/launch.ts") = await import(
      pathToFileURL(packagePath("dist/lib/graph/launch.js")).href
    );
    const out = scratchFolder();
    const bag = await writeBag(join(scratchFolder(), "drive.mcap"), [
      [topics.tfStatic, MOUNT],
      ...DRIVE.flatMap(({ cloud, poseS }) => [
        [topic("/front/points", PointCloud2), cloud] as const,
        [topic("/rear/points", PointCloud2), { ...cloud, header: header(0n, "rear") }] as const,
        [topic("/wheels", Odometry), odometryAt(poseS)] as const,
      ]),
    ]);
    await launch({ file: packagePath("launch/elevation.yaml"), args: { bag, out, cloud_topic: "/front/points" } });
    const grids = (await readBag(join(out, "run.mcap"), ["/elevation_map"])).messages.map(
      ({ message }) => message as GridMap,
    );
    expect(grids.map(({ info }) => info.pose.position.x)).toEqual(
      [-0.8, -0.55, -0.3].map((x) => expect.closeTo(x, 1.5)),
    );
    expect(worstErrorM(fromGridMap(grids[2]), GROUND, 0.08, SEEN)).toBeLessThan(0.03);
  });

  test.each([
    ["no topic holds sensor_msgs/msg/PointCloud2", [Odometry]],
    ["no topic holds nav_msgs/msg/Odometry or tf2_msgs/msg/TFMessage", [PointCloud2]],
    [
      "several topics hold sensor_msgs/msg/PointCloud2 (/t0, /t1). Choose one with cloud_topic:=",
      [PointCloud2, PointCloud2],
    ],
  ])("refuses a bag in which %s", (cause, types) => {
    const bag = { path: "a.mcap", topics: types.map(({ name }, n) => ({ name: `/t${n}`, type: name, count: 1 })) };
    expect(() => findCloudTopics(bag as unknown as BagReader, {})).toThrow(`a.mcap: ${cause}`);
  });
});
