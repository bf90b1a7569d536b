/** The follow rig between two rclpy programs, against the embedded `--causal` run of the same rendered video. */
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { packagePath } from "../../../lib/base/paths.ts";
import { formatStamp } from "../../../lib/base/time.ts";
import { JOINT_NAMES } from "../../../lib/body/skeleton.ts";
import { evaluate } from "../../../lib/eval/evaluate.ts";
import { BagReader } from "../../../lib/formats/bag/bag-reader.ts";
import { stampOf } from "../../../lib/graph/stamps.ts";
import type { Odometry } from "../../../msgs/generated/nav_msgs.ts";
import { ALL_HOLD, accept } from "../acceptance.ts";
import { eventually, kinegraph, type Place, python, readJson, twoMachines } from "./processes.ts";

const RECORDING = packagePath("..", "shared", "data", "follow", "rendered-solo");
const [VIDEO, CALIBRATION] = ["video.mp4", "camera.yaml"].map((name) => join(RECORDING, name));
const [FRAMES, FPS, RAW_FRAME_BYTES] = [450, 30, 3 * 640 * 480];
/** The split graph steps on the same messages as the whole one, which six seconds show as well as fifteen. */
const SPLIT_FRAMES = 180;
/** As in the acceptance case. */
const STATURE_M = "1.78";
const TOLERANCE = 0.2;
const ERRORS = ["camera_ate_mm", "camera_rotation_deg", "root_error_mm", "joint_error_mm", "pose_error_mm"];
const SHARES = ["camera_coverage", "people_recall"];

const folder = mkdtempSync(join(tmpdir(), "kinegraph-ros2-"));
let embedded: string;
let verdict: string;
afterAll(() => rmSync(folder, { recursive: true }));

beforeAll(async () => {
  ({ verdict, out: embedded } = await accept("follow.solo-causal", folder));
  const [bag, rows] = [await BagReader.open(join(embedded, "run.mcap")), [] as string[]];
  for await (const { message } of bag.messages(["/odom"])) {
    const { header, pose } = message as Odometry;
    const { position: p, orientation: q } = pose.pose;
    rows.push(`${[formatStamp(stampOf(header)), p.x, p.y, p.z, q.x, q.y, q.z, q.w].join(" ")}\n`);
  }
  await bag.close();
  mkdirSync(join(embedded, "odom"));
  writeFileSync(join(embedded, "odom", "camera.tum"), rows.join(""));
});

/** What a causal run would have written had it been given only so many frames. */
function embeddedUpTo(frames: number): string {
  const part = join(folder, `embedded-${frames}`);
  mkdirSync(join(part, "odom"), { recursive: true });
  for (const file of ["camera.tum", "people.csv", "odom/camera.tum"]) {
    const rows = readFileSync(join(embedded, file), "utf8").split("\n");
    writeFileSync(join(part, file), rows.filter((row) => !(Number.parseFloat(row) * FPS > frames - 0.5)).join("\n"));
  }
  return part;
}

function expectAsAccurate(received: string, reference: string, errors: string[], shares: string[]) {
  const [figures, wanted] = [evaluate(RECORDING, received), evaluate(RECORDING, reference)];
  for (const name of errors) expect.soft(figures[name], name).toBeLessThanOrEqual((1 + TOLERANCE) * wanted[name]);
  for (const name of shares) expect.soft(figures[name], name).toBeGreaterThanOrEqual((1 - TOLERANCE) * wanted[name]);
}

/** The first part has the listener and the exporter, and the rclpy programs run beside it. */
async function expectFollows(name: string, frames: number, parts: { only?: string; place?: Place }[]) {
  const [out, received] = [join(folder, name), join(folder, `${name}-received`)];
  const running = parts.map(({ only, place }) =>
    kinegraph(
      [
        "run",
        "follow",
        "--transport",
        "ros2",
        "--causal",
        "--height",
        STATURE_M,
        "--out",
        out,
        ...(only ? ["--only", only] : []),
      ],
      place,
    ),
  );
  const robot = python("robot.py", [received, JOINT_NAMES.join()], parts[0].place);
  await eventually(() => expect(robot.output.stdout, JSON.stringify(running[0].output)).toContain("listening"));
  const camera = await python("camera.py", [VIDEO, CALIBRATION, String(FPS), String(frames)], parts[0].place).ended;
  expect(camera.code, camera.stderr).toBe(0);
  robot.child.stdin.end();
  expect(await robot.ended).toMatchObject({ code: 0 });
  running[0].child.kill("SIGINT");
  const endings = await Promise.all(running.map(({ ended }) => ended));
  expect(endings.map(({ code }) => code)).toEqual([130, 0].slice(0, parts.length));

  const reference = embeddedUpTo(frames);
  expectAsAccurate(received, reference, ERRORS, SHARES);
  expectAsAccurate(join(received, "odom"), join(reference, "odom"), ["camera_ate_mm"], ["camera_coverage"]);
  expectAsAccurate(out, reference, ERRORS, SHARES);
  const summary = readJson(join(out, "summary.json"));
  expect(summary).toMatchObject({
    outcome: "stopped",
    camera: { calibrated: true },
    maps: [{ scale: { metric: true } }],
  });
}

test("follow.solo-causal: every limit holds", () => {
  expect(verdict).toContain(ALL_HOLD);
});

test("an rclpy program gets odometry, tf and bodies for the images of another, and Ctrl-C writes the files", async () => {
  await expectFollows("whole", FRAMES, [{}]);
});

test("the same holds with the graph split over two network namespaces", async () => {
  const { first, second, bytesFromFirst } = twoMachines();
  await expectFollows("split", SPLIT_FRAMES, [
    { only: "io,estimation", place: first },
    { only: "perception", place: second },
  ]);
  expect(bytesFromFirst()).toBeGreaterThan((1 - TOLERANCE) * SPLIT_FRAMES * RAW_FRAME_BYTES);
});
