import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { DEFAULT_COLUMNS, givenColumns } from "../../../lib/formats/imu/columns.ts";
import { readImuRecording } from "../../../lib/formats/imu/recording.ts";
import type { ImuSettings } from "../../../lib/formats/imu/settings.ts";
import { scratchFolder } from "../../graph/graph-rig.ts";
import { close, expectTrue, G, line, truth } from "./swinging.ts";

const TIMES = Array.from({ length: 200 }, (_, n) => n / 50);

function readFiles(files: Record<string, string | Uint8Array>, name: string, settings: Partial<ImuSettings> = {}) {
  const [folder, warnings] = [scratchFolder(), [] as string[]];
  for (const [file, content] of Object.entries(files)) writeFileSync(join(folder, file), content);
  const recording = readImuRecording(join(folder, name), { warn: (text) => warnings.push(text), ...settings });
  const samples = recording.instants.flat();
  return { ...recording, samples, warnings, times: samples.map(({ stampNs }) => Number(stampNs) / 1e9) };
}

const read = (content: string | Uint8Array, settings?: Partial<ImuSettings>) =>
  readFiles({ "imu.csv": content }, "imu.csv", settings);
const table = (header: string, row: (state: ReturnType<typeof truth>, t: number) => unknown[]) =>
  [header, ...TIMES.map((t) => row(truth(t), t).join())].join("\n");
const atTimes = (times: number[]) => [DEFAULT_COLUMNS, ...times.map((t) => line(t))].join("\n");
const scaled = (values: number[], factor: number) => values.map((value) => value * factor);
const saying = (...texts: string[]) => texts.map((text) => expect.stringContaining(text));
const CLEAN = atTimes(TIMES);

test("free acceleration in the world becomes what an accelerometer measures", () => {
  const result = read(CLEAN);
  expect(result).toMatchObject({ times: TIMES, warnings: [], brokenLines: 0, droppedSamples: 0 });
  for (const [n, sample] of result.samples.entries()) expectTrue(sample, TIMES[n]);
  expect(result.samples[0]).toMatchObject({ sensor: "head", angularVelocity: undefined });
});

test.each([
  ["UTF-16 with CRLF", Buffer.from(`\ufeff${CLEAN.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["semicolons and decimal commas", CLEAN.replaceAll(",", ";").replaceAll(".", ",")],
  ["quoted decimal commas", CLEAN.replace(/[^,\n]+/g, '"$&"').replaceAll(".", ",")],
  ["titles, capitals and empty rows", `sep=,\nTrial 3,,\n\n${CLEAN.toUpperCase()}\n,,,\n`],
  ["tabs and a header in a comment", `# ${CLEAN.replaceAll(",", "\t")}`],
  ["blanks between the columns", CLEAN.replaceAll(",", "  ")],
  ["a separator at the end of each line", CLEAN.replace(/$/gm, ",")],
  ["typographic minus signs", CLEAN.replaceAll(",-", ",−")],
  ["a header that comes again", CLEAN.replace("\n2.0000", `\n${DEFAULT_COLUMNS}$&`)],
])("a file with %s gives the same samples", (_, content) => {
  expect(read(content)).toEqual(read(CLEAN));
});

describe("units and orders", () => {
  const RAW = "t,qx,qy,qz,qw,ax,ay,az,gx,gy,gz";
  const DEG = 180 / Math.PI;
  const wFirst = ([x, y, z, w]: number[]) => [w, x, y, z];

  test.each<[string, string, string[]]>([
    ["SI", table(RAW, ({ q, a, w }, t) => [t, q, a, w]), []],
    [
      "stated in the header",
      table(
        "Time (ms),Quat_W,Quat_X,Quat_Y,Quat_Z,Acc X [mg],Acc Y [mg],Acc Z [mg],gyro_x_dps,gyro_y_dps,gyro_z_dps,temp",
        ({ q, a, w }, t) => [1000 * t, wFirst(q), scaled(a, 1000 / G), scaled(w, DEG), "warm"],
      ),
      [],
    ],
    [
      "shown by the magnitudes",
      table(RAW, ({ q, a, w }, t) => [Math.round(1e6 * t), q, scaled(a, 1 / G), scaled(w, DEG)]),
      ["t is taken to be in µs", "ax is taken to be in g", "gx is taken to be in deg/s"],
    ],
    ["numbered, w first", table("t,q1,q2,q3,q4,ax,ay,az,gx,gy,gz", ({ q, a, w }, t) => [t, wFirst(q), a, w]), []],
    ["numbered, w last", table("t,q0,q1,q2,q3,ax,ay,az,gx,gy,gz", ({ q, a, w }, t) => [t, q, a, w]), []],
  ])("%s give the true samples", (_, content, warnings) => {
    const result = read(content);
    expect(result).toMatchObject({ times: close(TIMES), warnings: saying(...warnings) });
    expectTrue(result.samples[33], TIMES[33]);
    expect(result.samples[33]).toMatchObject({ sensor: "base", angularVelocity: close(truth(0).w) });
  });

  test("without an orientation, degrees show in the magnitude, and radians are a guess that is told", () => {
    const rates = (factor: number) => read(table("t,gx,gy,gz", ({ w }, t) => [t, scaled(w, factor)]));
    for (const factor of [1, DEG]) expect(rates(factor).samples[0].angularVelocity).toEqual(close(truth(0).w));
    expect(rates(1).warnings).toEqual(saying('name it "gx [deg/s]"'));
  });

  test("a header that puts w in the wrong place is pointed out", () => {
    const { warnings } = read(table(RAW, ({ q, a, w }, t) => [t, wFirst(q), a, w]));
    expect(warnings).toEqual(saying("gravity is not vertical"));
  });

  test("epoch stamps keep every nanosecond", () => {
    const { samples } = read(
      table("t,ax,ay,az", ({ a }, t) => [1403636579763555584n + BigInt(Math.round(t * 1e9)), a]),
    );
    expect(samples[1].stampNs).toBe(1403636579783555584n);
  });

  test("given columns stand in for a header", () => {
    const columns = givenColumns(DEFAULT_COLUMNS);
    expect(read(CLEAN.slice(DEFAULT_COLUMNS.length), { columns })).toEqual(read(CLEAN));
  });
});

describe("stamps", () => {
  test("that are a little out of order are put in order, and repeats and wild ones are dropped", () => {
    const stamps = TIMES.with(10, TIMES[14])
      .with(14, TIMES[10])
      .toSpliced(50, 0, TIMES[49], 900, 901)
      .toSpliced(150, 0, 0.01);
    const result = read(atTimes(stamps));
    expect(result).toMatchObject({ times: TIMES, droppedSamples: 4, warnings: saying("left out: 4") });
    expectTrue(result.samples[10], TIMES[10]);
  });

  test("keep a gap, and go on after a reset of the clock", () => {
    const gapped = TIMES.map((t) => (t < 2 ? t : t + 60));
    expect(read(atTimes(gapped))).toMatchObject({ times: close(gapped), warnings: [] });
    expect(read(atTimes([...TIMES, ...TIMES]))).toMatchObject({
      times: close([...TIMES, ...TIMES.map((t) => t + 4)]),
      warnings: saying("jumps back at 4.0 s"),
    });
  });
});

test("broken lines are counted, and the first is named", () => {
  const lines = CLEAN.split("\n")
    .with(5, "0.08,head,0.7")
    .with(9, line(0.16).replace(",0.", ",9."))
    .with(12, '"0.22,x');
  expect(read(lines.join("\n"))).toMatchObject({
    times: TIMES.filter((_, n) => ![4, 8, 11].includes(n)),
    brokenLines: 3,
    warnings: [expect.stringMatching(/imu.csv, line 6: expected 9 columns, found 3.* 3 of 200/)],
  });
});

test("noise in a log, and the zeros that a power cut leaves, cost only their lines", () => {
  const log = `${CLEAN.replace("\n2.0000", "\n\u0007\u001b$&")}\n4.00${"\0".repeat(4096)}`;
  expect(read(log)).toMatchObject({ times: TIMES, brokenLines: 2 });
  expect(() => read(CLEAN.replaceAll("7", "\u0007"))).toThrow("found binary data");
});

test("a folder's files name their sensors, which are merged by stamp and can be chosen", () => {
  const one = table("t,ax,ay,az", ({ a }, t) => [t, a]);
  const files = { "Left Forearm.CSV": one, "7.csv": one, "both.csv": CLEAN, "notes.txt": "x", "._7.csv": "x" };
  const { instants } = readFiles(files, "");
  expect(instants).toHaveLength(TIMES.length);
  expect(instants[9].map(({ sensor }) => sensor)).toEqual(["imu_7", "left_forearm", "head"]);
  expect(readFiles(files, "", { sensors: ["head"] }).samples).toEqual(read(CLEAN).samples);
  expect(() => readFiles(files, "", { sensors: ["head", "pelvis"] })).toThrow("found no sample of pelvis");
});

test("wanted sensors are found under other usual names, and a missing or doubtful one is named", () => {
  const named = (...names: string[]) =>
    [DEFAULT_COLUMNS, ...[0, 0.02].flatMap((t) => names.map((name) => line(t, name)))].join("\n");
  const sensors = ["pelvis", "left_shank"];
  expect(read(named("Hips", "LeftLowerLeg", "cane"), { sensors }).samples).toEqual(read(named(...sensors)).samples);
  expect(read(named("pelvis", "left_ankle", "left_shank"), { sensors }).samples).toHaveLength(4);
  expect(() => read(named("hips", "cane"), { sensors })).toThrow("no sample of left_shank. It holds hips, cane.");
  expect(() => read(named("hips", "l_shin", "l_knee"), { sensors })).toThrow(
    "l_shin and l_knee could each be left_shank",
  );
});

test("a sensors.json beside our format renames its sensors, and one of another kind is passed over", () => {
  const beside = (map: string) =>
    readFiles({ "imu.csv": CLEAN.replaceAll("head", "7"), "sensors.json": map }, "imu.csv");
  expect(beside('{ "7": "head" }').samples).toEqual(read(CLEAN).samples);
  expect(beside('{ "cameras": [] }')).toMatchObject({ times: TIMES, warnings: saying("passed over") });
});

test("an offset moves the stamps, and leaves out what it moves before 0", () => {
  expect(read(CLEAN, { offsetNs: 5_000_000_000n }).times).toEqual(close(TIMES.map((t) => t + 5)));
  expect(read(CLEAN, { offsetNs: -1_000_000_000n })).toMatchObject({
    times: close(TIMES.slice(0, 150)),
    warnings: saying("left out: 50"),
  });
  expect(() => read(CLEAN, { offsetNs: -9_000_000_000n })).toThrow("head runs from -9 to -5.02 s");
});

test("free acceleration in g shows in limbs that swing, unless the header states its unit", () => {
  const limbs = (header: string, factor: number) =>
    read(
      [
        header,
        ...TIMES.flatMap((t) =>
          ["left_shank", "right_forearm"].map((name) => [t, name, truth(t).q, scaled(truth(t).free, factor)].join()),
        ),
      ].join("\n"),
    );
  const inG = limbs(DEFAULT_COLUMNS, 1 / G);
  expect(inG.warnings).toEqual(saying("free_ax is taken to be in g"));
  expectTrue(inG.samples[20], TIMES[10]);
  expect(limbs(DEFAULT_COLUMNS, 1).warnings).toEqual([]);
  expect(limbs(`${DEFAULT_COLUMNS} [m/s2]`, 1 / G).warnings).toEqual([]);
});

test.each([
  ["mx [µT]", 1],
  ["mx", 1],
  ["mx", 0.01],
  ["Mag_X (nT)", 1000],
])("a field headed %s, times %s, is in tesla, and may have empty cells", (name, factor) => {
  const { samples, brokenLines } = read(
    table(`t,ax,ay,az,${name},my,mz`, ({ a }, t) => [t, a, t === 0 ? ",," : scaled([20, 0, -40], factor)]),
  );
  expect([brokenLines, samples[0].magneticField]).toEqual([0, undefined]);
  expect(scaled([...(samples[1].magneticField ?? [])], 1e6)).toEqual(close([20, 0, -40]));
});

test.each([
  ["no line names the columns", "a,b,c\n1,2,3"],
  ["no sample follows the header", DEFAULT_COLUMNS],
  ["no column holds the time", "ax,ay,az\n0,0,9.8"],
  ["line 1: the header has qx, and no such column for w", "t,qx,qy,qz\n0,0,0,0"],
  ["the header has ax twice", "t,ax,ay,az,ax,ay,az\n0,0,0,1,0,0,1"],
  ["free_ax is of no use without an orientation", "t,free_ax,free_ay,free_az\n0,0,0,0"],
  ["the column ax [LSB] has a unit that is not known", "t,ax [LSB],ay,az\n0,0,0,9.8"],
  ["ax: expected gravity, about 9.8 m/s² or 1 g, found 20000", table("t,ax,ay,az", (_, t) => [t, 0, 0, 16384])],
  ["q1, q2, q3, q4: nothing shows which of them is w", table("t,q1,q2,q3,q4", ({ q }, t) => [t, q])],
  ["expected a unit quaternion in qx", table("t,qx,qy,qz,qw", ({ q }, t) => [t, scaled(q, 16384)])],
  ["expected a name in ASCII", CLEAN.replaceAll("head", "голова")],
  ["most stamps repeat", atTimes(TIMES.map(Math.floor))],
  ["expected stamps from 0 to 2³¹ s", atTimes(TIMES.map((t) => t - 1))],
  [
    "head runs from 0 to 3.98 s, and pelvis runs from 500 to 503.98 s",
    [CLEAN, ...TIMES.map((t) => line(500 + t, "pelvis"))].join("\n"),
  ],
])("one line says: %s", (cause, content) => {
  expect(() => read(content)).toThrow(
    expect.objectContaining({ name: "InputError", message: expect.stringMatching(/^\S+imu.csv.*$/) }),
  );
  expect(() => read(content)).toThrow(cause);
});
