import { join } from "node:path";
import { expect, test } from "vitest";
import { secondsToNs } from "../../../lib/base/time.ts";
import { BagSensors } from "../../../lib/formats/bag/bag-sensors.ts";
import { toImage } from "../../../lib/graph/camera-messages.ts";
import { header, stampOf } from "../../../lib/graph/stamps.ts";
import { type Topic, topic } from "../../../lib/graph/topic.ts";
import { Image, Imu, MagneticField } from "../../../msgs/generated/sensor_msgs.ts";
import { scratchFolder } from "../../graph/graph-rig.ts";
import { close, G, truth } from "../imu/swinging.ts";
import { writeBag } from "./sample-bag.ts";

type Entry = readonly [Topic, unknown];

const TIMES = Array.from({ length: 30 }, (_, n) => 100 + n / 50);
const named = (values: number[], scale = 1) =>
  Object.fromEntries(values.map((value, axis) => ["xyzw"[axis], value * scale]));

function imu(name: string, t: number, frame = "", [accelerationScale, rateScale] = [1, 1]): Entry {
  const { q, a, w } = truth(t);
  const vectors = { linear_acceleration: named(a, accelerationScale), angular_velocity: named(w, rateScale) };
  return [topic(name, Imu), { header: header(secondsToNs(t), frame), orientation: named(q), ...vectors }];
}

function image(t: number): Entry {
  return [
    topic("/camera/image", Image),
    toImage(header(secondsToNs(t), ""), { width: 2, height: 1, data: new Uint8Array(6) }),
  ];
}

async function play(entries: Entry[], imus: string[], imuOffsetNs = 0n) {
  const [path, warnings] = [await writeBag(join(scratchFolder(), "in.mcap"), entries), [] as string[]];
  const sensors = await BagSensors.open(path, {
    imus,
    imuOffsetNs,
    maxSidePx: 100,
    warn: (text) => warnings.push(text),
  });
  const samples = [];
  for (let instant = await sensors.read(); instant; instant = await sensors.read()) samples.push(...instant.samples);
  await sensors.close();
  const times = samples.map(([, { header }]) => Number(stampOf(header)) / 1e9);
  return { topics: sensors.imus.topics.map(({ imu }) => imu), samples, times, warnings };
}

test("sensors are found by their topics' names or frames, and one that is missing is named", async () => {
  const entries = [
    imu("/suit/hips/imu/data", 1),
    imu("/suit/hips/imu/data_raw", 1),
    imu("/left/lower_leg/imu", 1),
    imu("/imu_r_forearm", 1),
    imu("/xsens/mtw3", 1, "head_imu_link"),
  ];
  const { topics } = await play(entries, ["pelvis", "left_shank", "right_forearm", "head"]);
  expect(topics).toEqual(["/suit/hips/imu/data", "/left/lower_leg/imu", "/imu_r_forearm", "/xsens/mtw3"]);
  await expect(play(entries, ["pelvis", "right_shank"])).rejects.toThrow(/topic of right_shank; .* \/xsens\/mtw3\./);
});

test("stamps that are out of order are sorted, and a wild or repeated one costs only itself", async () => {
  const stamps = TIMES.with(5, TIMES[8]).with(8, TIMES[5]).toSpliced(20, 0, 9000, TIMES[19]).toSpliced(0, 0, 0);
  const { times, warnings } = await play(
    stamps.map((t) => imu("/imu", t)),
    ["head"],
  );
  expect([times, warnings]).toEqual([close(TIMES), [expect.stringContaining("are dropped: 3")]]);
});

test("g and deg/s are recognised, and a magnetometer beside the IMU goes with it", async () => {
  const field = (t: number): Entry => [
    topic("/imu/mag", MagneticField),
    { header: header(secondsToNs(t), ""), magnetic_field: named([t, 0, 0]) },
  ];
  const { samples, warnings } = await play(
    TIMES.flatMap((t) => [imu("/imu/data", t, "", [1 / G, 180 / Math.PI]), field(t)]),
    ["head"],
  );
  const [, { linear_acceleration, angular_velocity }, measured] = samples[7];
  expect(Object.values(linear_acceleration)).toEqual(close(truth(TIMES[7]).a));
  expect(Object.values(angular_velocity)).toEqual(close(truth(0).w));
  expect(measured?.magnetic_field.x).toBe(TIMES[7]);
  expect(warnings).toEqual([expect.stringContaining("to be in g"), expect.stringContaining("to be in deg/s")]);
});

test("clocks with no time in common give both ranges, and an offset joins them", async () => {
  const entries = TIMES.flatMap((t) => [image(t + 500), imu("/head", t), imu("/pelvis", t + 40)]);
  await expect(play(entries, ["head"])).rejects.toThrow(
    "/head runs from 100 to 100.58 s, and /camera/image runs from 600 to 600.58 s",
  );
  await expect(play(entries, ["head", "pelvis"])).rejects.toThrow("and /pelvis runs from 140 to 140.58 s");
  expect((await play(entries, ["head"], secondsToNs(500))).times).toEqual(close(TIMES.map((t) => t + 500)));
});
