/** Real Xsens recordings, against their own numbers, read here without the product's parser. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { packagePath } from "../../lib/base/paths.ts";
import { mean, rms } from "../../lib/base/statistics.ts";
import { readImuRecording } from "../../lib/formats/imu/recording.ts";
import type { ImuSample } from "../../lib/formats/imu/sample.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { launch } from "../../lib/graph/launch.ts";
import { headingOf, wrapped } from "../../lib/inertial/heading.ts";
import { MahonyFilter } from "../../lib/inertial/mahony.ts";
import { freeAccelerationOf } from "../../lib/inertial/motion-sample.ts";
import { SUIT_SEGMENTS } from "../../lib/inertial/suit.ts";
import type { SuitFrame } from "../../msgs/generated/kinegraph_msgs.ts";
import { fromSuitFrame } from "../../nodes/messages/inertial.ts";
import { readBag } from "../formats/bag/sample-bag.ts";
import { scratchFolder } from "../graph/graph-rig.ts";
import { assemble, boneErrorsDeg, DEG, secondsOf, withOwnHeadings } from "../inertial/suit-rig.ts";

const DATA = packagePath("..", "shared", "data");
const AWINDA = join(DATA, "imu", "xsens-awinda");

const read = (path: string, sensors?: readonly string[]) => readImuRecording(path, { sensors, warn: () => {} });
const rotationOf = ({ orientation }: ImuSample) => so3.fromQuaternion(orientation ?? [0, 0, 0, 0]);
const vectors = ({ acceleration = vec3.ZERO, angularVelocity = vec3.ZERO, magneticField = vec3.ZERO }: ImuSample) => ({
  acceleration,
  angularVelocity,
  magneticField,
});
const wLast = ([w, x, y, z]: number[]) => so3.fromQuaternion([x, y, z, w]);

const awinda = read(AWINDA).instants.flat();

type Comparison = (row: number[], sample: ImuSample) => [expected: number[], found: number[]];

test.each<[string, number, number, Comparison]>([
  [
    "xsens-awinda",
    17,
    0,
    (row, sample) => {
      const { acceleration, angularVelocity, magneticField } = vectors(sample);
      return [
        [(row[0] - 28597) / 60, ...row.slice(1, 10), ...wLast(row.slice(10))],
        [
          secondsOf(sample),
          ...acceleration,
          ...angularVelocity,
          ...vec3.scale(magneticField, 1 / 40e-6),
          ...rotationOf(sample),
        ],
      ];
    },
  ],
  [
    "xsens-dot",
    5,
    157,
    (row, sample) => [
      [(row[1] - 3343411218) / 1e6, ...wLast(row.slice(2)), ...row.slice(6, 9)],
      [
        secondsOf(sample),
        ...rotationOf(sample),
        ...freeAccelerationOf(rotationOf(sample), vectors(sample).acceleration),
      ],
    ],
  ],
  [
    "xsens-mt-manager",
    8,
    0,
    (row, sample) => [
      [(row[0] - 472) / 100, ...row.slice(14)],
      [secondsOf(sample), ...vectors(sample).acceleration, ...mat3.transpose(rotationOf(sample))],
    ],
  ],
])("%s gives every number of its %s files", (name, files, lost, compare) => {
  const folder = join(DATA, "imu", name);
  const { instants, lostPackets } = read(folder);
  const [samples, listed] = [instants.flat(), readdirSync(folder)];
  const map = listed.includes("sensors.json") ? JSON.parse(readFileSync(join(folder, "sensors.json"), "utf8")) : {};
  const tables = listed.filter((file) => /csv$|txt$/.test(file));
  expect([tables.length, lostPackets]).toEqual([files, lost]);
  for (const file of tables) {
    const sensor = map[file.slice(-12, -4).toUpperCase()] ?? file.split("_")[0].toLowerCase();
    const lines = readFileSync(join(folder, file), "utf8")
      .split("\n")
      .filter((line) => /^\d/.test(line));
    const own = samples.filter((sample) => sample.sensor === sensor);
    expect(own).toHaveLength(lines.length);
    const errors = lines.map((line, n) => {
      const [expected, found] = compare(line.split(/[,;\t]/).map(Number), own[n]);
      return Math.max(...expected.map((value, at) => Math.abs(value - found[at])));
    });
    expect(Math.max(...errors)).toBeLessThan(1e-5);
  }
});

test.each([
  ["nine", true],
  ["six", false],
])("on %s axes, the filter agrees with Xsens's own orientations", (_, hasField) => {
  const errors = [...new Set(awinda.map(({ sensor }) => sensor))].flatMap((name) => {
    const filter = new MahonyFilter();
    const turns = awinda
      .filter(({ sensor }) => sensor === name)
      .map((sample) => {
        const { angularVelocity, acceleration, magneticField } = vectors(sample);
        const R = filter.update(1 / 60, angularVelocity, acceleration, hasField ? magneticField : undefined);
        return mat3.multiply(R, mat3.transpose(rotationOf(sample)));
      });
    const originRad = hasField ? 0 : headingOf(turns[60]);
    return turns.map((R) => [vec3.angleBetween(mat3.column(R, 2), vec3.UNIT_Z), wrapped(headingOf(R) - originRad)]);
  });
  expect(DEG * rms(errors.map(([tilt]) => tilt))).toBeLessThan(1.2);
  expect(DEG * rms(errors.map(([, heading]) => heading))).toBeLessThan(4);
});

describe("the Awinda trial", () => {
  const samples = read(AWINDA, SUIT_SEGMENTS).instants.flat();
  const { frames, status } = assemble(samples);

  test("is calibrated so that the wearer sets off along +x, with the pelvis's sensor on the back", () => {
    expect(status).toMatchObject({ calibration: "standing", headings: "shared" });
    // Neither the direction of travel nor the sensor's axes go into the facing.
    const pushes = frames.map(({ readings }) => readings[0].freeAcceleration);
    const [x, y] = vec3.sub(vec3.centroid(pushes.slice(320, 440)), vec3.centroid(pushes.slice(200, 320)));
    expect(Math.abs(DEG * Math.atan2(y, x))).toBeLessThan(12);
    const stated = assemble(samples, {
      forwardAxes: SUIT_SEGMENTS.map((name) => (name === "pelvis" ? [0, 0, -1] : undefined)),
    });
    expect(Math.max(...boneErrorsDeg(frames, stated.frames))).toBeLessThan(5);
  });

  test.each([
    ["headings of their own", withOwnHeadings(samples), 3],
    ["nine raw axes", samples.map((sample) => ({ ...sample, orientation: undefined })), 4],
    ["six raw axes", samples.map((sample) => ({ ...sample, orientation: undefined, magneticField: undefined })), 5],
  ])("gives the same bones from sensors with %s", (_, given, limitDeg) => {
    expect(mean(boneErrorsDeg(assemble(given).frames, frames))).toBeLessThan(limitDeg);
  });

  test("gives the same frames from its files and from a bag of them, through the nodes and the magnetometers", async () => {
    const folder = scratchFolder();
    const run = async (source: object, name: string) => {
      const [file, bag] = [join(folder, "rig.yaml"), join(folder, name)];
      const suit = { type: "imu_suit", parameters: { filter: "always" } };
      writeFileSync(file, stringify({ nodes: [source, suit, { type: "recorder", parameters: { bag } }] }));
      expect((await launch({ file })).imu_suit.status).toMatchObject({ filtered_sensors: 6, headings: "shared" });
      return (await readBag(bag, ["/wearer/suit"])).messages.map(({ message }) => fromSuitFrame(message as SuitFrame));
    };
    const direct = await run({ type: "imu_driver", parameters: { imu: AWINDA, sensors: SUIT_SEGMENTS } }, "a.mcap");
    const played = await run(
      { type: "player", parameters: { bag: join(folder, "a.mcap"), imus: SUIT_SEGMENTS } },
      "b.mcap",
    );
    expect(direct.map(secondsOf)).toEqual(frames.map(secondsOf));
    expect(mean(boneErrorsDeg(direct, frames))).toBeLessThan(4);
    expect(played).toEqual(direct);
  });
});

test("EgoLocate's bones pass uncalibrated from the first frame", () => {
  const { status, warnings, delaysS } = assemble(read(join(DATA, "ego", "egolocate", "imu.csv")).instants.flat());
  expect([status.calibration, warnings]).toEqual(["none", []]);
  expect(Math.max(...delaysS)).toBeLessThan(1 / 60);
});

test("a video and IMUs from different epochs end the run before its first stamp, with both ranges", async () => {
  const [folder, walk] = [scratchFolder(), join(DATA, "ego", "rendered-walk")];
  const [file, joiner] = [join(folder, "rig.yaml"), packagePath("test", "system", "image-and-suit-node.ts")];
  const nodes = [
    { type: "camera_driver", parameters: { video: join(walk, "video.mp4") } },
    { type: "imu_driver", parameters: { imu: join(walk, "imu.csv"), sensors: SUIT_SEGMENTS, offset_s: 1700 } },
    { type: "imu_suit" },
    { type: joiner },
  ];
  writeFileSync(file, stringify({ nodes }));
  await expect(launch({ file })).rejects.toThrow(
    /video.mp4 runs from 0 to 15 s, and .*imu.csv runs from 1700 to 1714.983 s.* imu_driver.offset_s by -1700/,
  );
});
