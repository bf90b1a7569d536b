import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { header } from "../../lib/graph/stamps.ts";
import { GroundSurvey } from "../../lib/mapping/elevation/survey.ts";
import { GridMap } from "../../msgs/generated/grid_map_msgs.ts";
import { Odometry } from "../../msgs/generated/nav_msgs.ts";
import { PointCloud2 } from "../../msgs/generated/sensor_msgs.ts";
import { TFMessage } from "../../msgs/generated/tf2_msgs.ts";
import { mapFields } from "../../msgs/map-fields.ts";
import { fromGridMap, toGridMap } from "../../nodes/messages/grid-map.ts";
import { elevationMap } from "../../nodes/topics.ts";
import { writeBag } from "../formats/bag/sample-bag.ts";
import { scratchFolder } from "../graph/graph-rig.ts";
import { cloudOf, FLOOR, surfaceOf, worstErrorM } from "../mapping/elevation-scenes.ts";
import { DRIVE, GROUND, MOUNT, odometryAt, SEEN } from "../nodes/robot-drive.ts";
import { PYTHON } from "./bag-peer.ts";
import { eventually, kinegraph, rosPeer } from "./ros2/processes.ts";

test("a reader with grid_map's conventions finds a tilted plane in the GridMap where it is", async () => {
  const heightAt = (x: number, y: number) => 0.1 * x - 0.2 * y;
  const plane = surfaceOf([FLOOR], { sigmaM: 0 }).map(([x, y]) => [x, y, heightAt(x, y)] as const);
  const grid = new GroundSurvey(cloudOf(plane)).gridAround([0.7, -0.4, 0.15]);
  const bag = await writeBag(join(scratchFolder(), "grid.mcap"), [[elevationMap, toGridMap(header(0n, "map"), grid)]]);
  const printed = execFileSync(PYTHON, [packagePath("test/system/grid-map-peer.py"), bag], { encoding: "utf8" });
  const { x, y, elevation, variance }: Record<string, number[]> = JSON.parse(printed);
  expect([x.length, x[0], y[0]]).toEqual([100 * 100, expect.closeTo(1.69, 6), expect.closeTo(0.59, 6)]);
  expect(Math.max(...elevation.map((z, cell) => Math.abs(z - heightAt(x[cell], y[cell]))))).toBeLessThan(0.02);
  expect(Math.sqrt(Math.min(...variance))).toBeCloseTo(0.02, 2);
});

test("elevation.yaml maps the stairs from an rclpy robot's clouds, odometry and static tf", async () => {
  const file = packagePath("launch/elevation.yaml");
  const graph = kinegraph(["launch", file, "--transport", "ros2", "cloud_topic:=/depth/points"]);
  const robot = rosPeer();
  const publish = (topic: string, message: object) =>
    robot.publish(
      topic,
      mapFields(message, (field) => (ArrayBuffer.isView(field) ? [...(field as Uint8Array)] : field)) as object,
    );
  // First, so that the graph knows of it by the time that it has matched the publishers.
  await robot.subscribe("/elevation_map", GridMap.name);
  await robot.advertise("/tf_static", TFMessage.name, "latched");
  await publish("/tf_static", MOUNT);
  // Latched, so that nothing is lost while the two discover each other.
  await robot.advertise("/odom", Odometry.name, "latched");
  await robot.advertise("/depth/points", PointCloud2.name, "latched");
  await eventually(async () => {
    for (const topic of ["/tf_static", "/odom", "/depth/points"])
      expect(await robot.endpoints(topic), graph.output.stderr).toContain(
        "subscription /cloud_fuser reliable transient_local",
      );
  });
  for (const { cloud, poseS } of DRIVE) {
    await publish("/depth/points", cloud);
    await publish("/odom", odometryAt(poseS));
  }

  const last = await eventually(async () => {
    const heard = (await robot.heard<GridMap>("/elevation_map")).at(-1);
    expect(heard?.header, graph.output.stderr).toEqual({ ...DRIVE[3].cloud.header, frame_id: "odom" });
    return heard as GridMap;
  });
  expect(worstErrorM(fromGridMap(last), GROUND, 0.08, SEEN)).toBeLessThan(0.03);
  graph.child.kill("SIGINT");
  expect((await graph.ended).code).toBe(130);
});
