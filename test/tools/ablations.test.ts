import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { BagReader } from "../../lib/formats/bag/bag-reader.ts";
import { planLaunch } from "../../lib/graph/launch/plan.ts";
import { loadNode } from "../../lib/graph/load-node.ts";
import { inputArguments, openRecording } from "../../tools/ablations/inputs.ts";
import { formatAblations } from "../../tools/ablations/tables.ts";
import { ABLATIONS } from "../../tools/ablations/variants.ts";

const folder = mkdtempSync(join(tmpdir(), "kinegraph-ablations-"));
afterAll(() => rmSync(folder, { recursive: true }));

test("a recording of files gives the flags of those that it has, and says what it lacks", async () => {
  const write = (name: string, text = ""): void => writeFileSync(join(folder, name), text);
  mkdirSync(join(folder, "truth"));
  write("video.mp4");
  expect(() => openRecording(folder)).toThrow(/expected recording.mcap, or video.mp4 and imu.csv/);
  write("imu.csv");
  expect(() => openRecording(folder)).toThrow(/scene.json: no such file/);
  write("truth/scene.json", '{"statures": [1.72');
  expect(() => openRecording(folder)).toThrow(/scene.json: expected JSON with one stature/);
  write("truth/scene.json", '{"statures": [1.72]}');
  write("camera.yaml");
  const flags = async (hasVideo: boolean) =>
    (await inputArguments(openRecording(folder), hasVideo, folder)).join(" ").replaceAll(`${folder}/`, "");
  expect(await flags(true)).toBe("--height=1.72 --video=video.mp4 --imu=imu.csv --calib=camera.yaml");
  expect(await flags(false)).toBe("--height=1.72 --imu=imu.csv");
});

test("without its video, a bag keeps every IMU sample and nothing else", async () => {
  const demo = packagePath("bags", "ego");
  const [, flag] = await inputArguments(openRecording(demo), false, join(folder, "run"));
  const bags = await Promise.all(
    [join(demo, "recording.mcap"), flag.replace("--bag=", "")].map((path) => BagReader.open(path)),
  );
  const [whole, copy] = bags.map(({ topics }) => topics.map(({ name, count }) => `${name} ${count}`));
  await Promise.all(bags.map((bag) => bag.close()));
  expect(copy).toHaveLength(6);
  expect(copy).toEqual(whole.filter((line) => line.startsWith("/imu/")));
});

test.each(ABLATIONS.filter(({ overrides }) => overrides.length > 0))(
  "$name changes a parameter of the rig from its default",
  async ({ overrides }) => {
    const rig = { file: packagePath("launch", "ego.yaml"), args: { bag: "any", out: "any" } };
    const [whole, ablated] = await Promise.all(
      [[], overrides].map((given) => {
        const { nodes } = planLaunch({ ...rig, overrides: given });
        return Promise.all(nodes.filter(({ name }) => overrides[0].startsWith(`${name}.`)).map(loadNode));
      }),
    );
    expect(ablated).toHaveLength(1);
    expect(ablated[0].params).not.toEqual(whole[0].params);
  },
);

test("a mean leaves out no scene, so a run that failed or lacks a figure spoils it", () => {
  const results = {
    a: { full: { camera_ate_mm: 10, root_error_mm: 20 }, blind: { root_error_mm: 300 } },
    b: { full: { camera_ate_mm: 30, root_error_mm: 60 } },
  };
  const rows = formatAblations(results, ["full", "blind"])
    .split("\n")
    .map((line) => line.split(/\s*\|\s*/));
  const [heading, , full, blind] = rows.slice(rows.findIndex((row) => row[1] === "Mean of 2"));
  const columns = ["Camera", "Root"].map((title) => heading.indexOf(title));
  expect([full, blind].map((row) => columns.map((at) => row[at]))).toEqual([
    ["20", "40"],
    ["none", "none"],
  ]);
});
