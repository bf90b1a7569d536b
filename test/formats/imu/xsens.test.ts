import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readImuRecording } from "../../../lib/formats/imu/recording.ts";
import { scratchFolder } from "../../graph/graph-rig.ts";
import { close, expectTrue, truth } from "./swinging.ts";

const PACKETS = Array.from({ length: 40 }, (_, n) => n);
const DEG = 180 / Math.PI;

function read(files: Record<string, string | Uint8Array>, sensors?: string[]) {
  const [folder, warnings] = [scratchFolder(), [] as string[]];
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const { instants, lostPackets } = readImuRecording(folder, { sensors, warn: (text) => warnings.push(text) });
  const of = (name: string) => instants.flat().filter(({ sensor }) => sensor === name);
  const timesOf = (name: string) => of(name).map(({ stampNs }) => Number(stampNs) / 1e9);
  return { of, timesOf, lostPackets, warnings };
}

/** Packet n is at n / 50 s. */
function awinda(packets: number[], firstCount: number) {
  const rows = packets.map((n) => {
    const { a, w, q } = truth(n / 50);
    return [(firstCount + n) % 65536, ...a, ...w, 0.5, 0, -1, q[3], ...q.slice(0, 3)].join(";");
  });
  const header = "PacketCounter;Acc_X;Acc_Y;Acc_Z;Gyr_X;Gyr_Y;Gyr_Z;Mag_X;Mag_Y;Mag_Z;Quat_q0;Quat_q1;Quat_q2;Quat_q3";
  return ["// Start Time: Unknown", "// Update Rate: 50.0Hz", header, ...rows].join("\n");
}

function dot(packets: number[], firstUs: number, preamble = "SyncStatus:,Synced") {
  const rows = packets.map((n, row) => {
    const { free, w } = truth(n / 50);
    return [row, (firstUs + 20_000 * n) % 2 ** 32, 90, 0, (DEG * n) / 25, free, w.map((rate) => rate * DEG)].join();
  });
  const header = "PacketCounter,SampleTimeFine,Euler_X,Euler_Y,Euler_Z,FreeAcc_X,FreeAcc_Y,FreeAcc_Z,Gyr_X,Gyr_Y,Gyr_Z";
  return ["sep=,", "DeviceTag:,Blue", preamble, "OutputRate:,50Hz", "", header, ...rows].join("\n");
}

/** With the matrix column by column. */
function manager(preamble: string, time: (n: number) => string) {
  const rows = PACKETS.map((n) => {
    const [cos, sin] = [Math.cos(n / 25), Math.sin(n / 25)];
    return [time(n), "", ...truth(n / 50).a, cos, sin, 0, 0, 0, 1, sin, -cos, 0].join("\t");
  });
  const matrix = [1, 2, 3].flatMap((column) => [1, 2, 3].map((row) => `Mat[${row}][${column}]`));
  return [preamble, ["PacketCounter\tSampleTimeFine\tSecond\tAcc_X\tAcc_Y\tAcc_Z", ...matrix].join("\t"), ...rows].join(
    "\n",
  );
}

const times = (packets: number[]) => close(packets.map((n) => n / 50));

test("Awinda files line up across the counter's wrap, with lost packets and unequal lengths", () => {
  const gapped = PACKETS.filter((n) => n >= 12 && n !== 20 && n !== 21 && n < 35);
  const { of, timesOf, lostPackets, warnings } = read({
    "walk_00b4aaaa.csv": awinda(gapped, 65526),
    "walk_00b4bbbb.csv": awinda(PACKETS, 65526),
    "sensors.json": '{ "00B4AAAA": "Head", "00B4BBBB": "pelvis" }',
  });
  expect([timesOf("pelvis"), timesOf("head")]).toEqual([times(PACKETS), times(gapped)]);
  expect([lostPackets, warnings]).toEqual([2, [expect.stringContaining("packets were lost: head 2 of 23")]]);
  expectTrue(of("head")[0], 12 / 50);
  expect(of("head")[0].angularVelocity).toEqual(close(truth(0).w));
  expect(of("head")[0].magneticField).toEqual([20e-6, 0, -40e-6]);
});

test("DOT files line up by SampleTimeFine across its wrap, and their angles are in degrees", () => {
  const [startUs, later] = [2 ** 32 - 50_000, PACKETS.slice(5)];
  const files = {
    "Pelvis_20240101_101010_001.csv": dot(PACKETS, startUs),
    "LTibia_20240101_101010_002.csv": dot(later, startUs),
  };
  const { of, timesOf, warnings } = read(files, ["pelvis", "left_shank"]);
  expect([timesOf("pelvis"), timesOf("left_shank"), warnings]).toEqual([times(PACKETS), times(later), []]);
  expectTrue(of("left_shank")[10], 15 / 50);
  expect(of("pelvis")[0].angularVelocity).toEqual(close(truth(0).w));
});

test("DOTs that were not synchronised line up by their start times, with a warning", () => {
  const started = (ms: number) => `SyncStatus:,Un-synced\nStartTime: ,2024-01-01_10:10:10_${ms} GMT+1`;
  const { timesOf, warnings } = read({
    "a.csv": dot(PACKETS, 7e8, started(100)),
    "b.csv": dot(PACKETS, 3e6, started(140)),
  });
  expect(timesOf("b")).toEqual(times(PACKETS.map((n) => n + 2)));
  expect(warnings).toEqual([expect.stringContaining("not synchronised")]);
});

test.each([
  ["the counter and the rate, beside empty time columns", manager("// Update Rate: 50,0Hz", (n) => `${472 + n}\t`)],
  ["SampleTimeFine, if no rate is stated", manager("// General information:", (n) => `${n}\t${9000 + 200 * n}`)],
])("MT Manager's matrices are timed by %s", (_, content) => {
  const { of, timesOf } = read({ "MT_01_009-001_00B421E6.txt": content, "notes.txt": "Trial 9" });
  expect(timesOf("imu_00b421e6")).toEqual(times(PACKETS));
  expectTrue(of("imu_00b421e6")[30], 30 / 50);
});

test.each([
  ["in UTF-16", Buffer.from('\ufeff{\r\n"00b4aaaa": "head"\r\n}', "utf16le")],
  ["from segment to id", '{ "head": "00B4AAAA" }'],
  ["with a comment and a spare", '// Suit 2\n{ "00B4AAAA": "head", "00B4BBBB": null }'],
  ["by the device's tag", '{ "blue": "head" }'],
])("sensors.json may be %s", (_, map) => {
  expect(read({ "x_00B4AAAA.csv": dot(PACKETS, 0), "Sensors.JSON": map }).of("head")).toHaveLength(PACKETS.length);
});

test("a counter whose thousands a spreadsheet has grouped gives the same times", () => {
  const grouped = awinda(PACKETS, 28980).replace(/^(\d\d)(\d{3});/gm, "$1.$2;");
  expect(read({ "head.csv": grouped }).timesOf("head")).toEqual(times(PACKETS));
});

const ONE = { "a_00b4aaaa.csv": awinda(PACKETS, 0) };

test.each([
  ["a.txt: the packets have no time", { "a.txt": manager("", (n) => `${n}\t`) }],
  [
    "expected a rotation matrix in Mat[1][1]",
    { "a.txt": manager("", (n) => `${n}\t${n}`).replaceAll("\t1\t", "\t-1\t") },
  ],
  ["Give each trial a folder of its own", { ...ONE, "b_00b4aaaa.csv": awinda(PACKETS, 900) }],
  ["from 0 to 0.78 s, and imu_00b4bbbb runs from 18 to 18.78 s", { ...ONE, "a_00b4bbbb.csv": awinda(PACKETS, 900) }],
  ["sensors.json: expected each sensor's id", { ...ONE, "sensors.json": '["head"]' }],
  ["sensors.json: expected a name for a", { ...ONE, "sensors.json": '{ "a": 3 }' }],
  ["sensors.json: a and b are both head", { ...ONE, "sensors.json": '{ "a": "head", "b": "head" }' }],
])("one line says: %s", (cause, files) => {
  expect(() => read(files)).toThrow(
    expect.objectContaining({ name: "InputError", message: expect.stringContaining(cause) }),
  );
});
