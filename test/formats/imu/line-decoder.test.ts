/** Arrival times are given here, so nothing depends on the machine's clock. */
import { expect, test } from "vitest";
import { givenColumns } from "../../../lib/formats/imu/columns.ts";
import { LineDecoder } from "../../../lib/formats/imu/line-decoder.ts";
import type { ImuSample } from "../../../lib/formats/imu/sample.ts";
import type { ImuSettings } from "../../../lib/formats/imu/settings.ts";
import { close, expectTrue, line } from "./swinging.ts";

const EPOCH_NS = 1_800_000_000_000_000_000n;
const TIMES = Array.from({ length: 400 }, (_, n) => n / 100);

/** Lines with their arrival, in seconds after the epoch. */
function decode(arrivals: (readonly [string, number])[], settings: Partial<ImuSettings> = {}) {
  const warnings: string[] = [];
  const decoder = new LineDecoder("port", { warn: (text) => warnings.push(text), ...settings });
  const samples = arrivals.flatMap(([text, atS]) => decoder.decode(text, EPOCH_NS + BigInt(Math.round(atS * 1e9))));
  const hostS = ({ stampNs }: ImuSample) => Number(stampNs - EPOCH_NS) / 1e9;
  const timesOf = (name: string) => samples.filter(({ sensor }) => sensor === name).map(hostS);
  return { decoder, samples, warnings, timesOf };
}

test("samples that arrive in bursts get their own spacing back, on the host's clock", () => {
  const { samples, timesOf, warnings } = decode(TIMES.map((t, n) => [line(777 + t), 0.05 * Math.ceil(n / 5)]));
  expect([samples.length, warnings]).toEqual([TIMES.length, []]);
  expect(Math.max(...timesOf("head").map((t, n) => Math.abs(t - TIMES[n])))).toBeLessThan(0.0003);
  expectTrue(samples[123], 777 + TIMES[123]);
});

test("sensors that are read together share a stamp, and others keep their own epochs", () => {
  const { timesOf } = decode(
    TIMES.flatMap((t) => [
      [line(t, "head"), t],
      [line(t, "Pelvis"), t + 0.002],
      [line(5000 + t, "foot"), t + 0.004],
    ]),
  );
  expect(timesOf("pelvis")).toEqual(timesOf("head"));
  expect(timesOf("foot")).toEqual(close(TIMES.map((t) => t + 0.004)));
});

test("a wanted sensor is found under another usual name, unless its own is there too, and the rest are listed", () => {
  const names = ["LTibia", "hips", "pelvis", "cane", "00B4"];
  const settings = {
    sensors: ["left_shank", "pelvis", "head"],
    sensorMap: new Map([["00b4", "head"]]),
    offsetNs: 10n ** 9n,
  };
  const { timesOf, decoder } = decode(
    TIMES.flatMap((t) => names.map((name) => [line(t, name), t] as const)),
    settings,
  );
  for (const sensor of settings.sensors) expect(timesOf(sensor)).toEqual(close(TIMES.map((t) => t + 1)));
  expect(decoder.otherNames).toEqual(["hips", "cane"]);
});

test("late and repeated samples are dropped and counted, and a reboot costs none", () => {
  const deviceS = TIMES.map((t) => (t < 2 ? 50 + t : t - 2))
    .with(30, 50.29)
    .with(60, 50.2);
  const { timesOf, decoder } = decode(TIMES.map((t, n) => [line(deviceS[n]), t]));
  expect(timesOf("head")).toEqual(close(TIMES.filter((_, n) => n !== 30 && n !== 60)));
  expect(decoder.droppedSamples).toBe(2);
});

test.each([0.5, 9000])("after a stamp that is %d s ahead, the stamps come right again", (errorS) => {
  const found = decode(TIMES.map((t, n) => [line(n === 50 ? t + errorS : t), t])).timesOf("head");
  expect(found.every((t, n) => n === 0 || t > found[n - 1])).toBe(true);
  expect(found.slice(-150)).toEqual(close(TIMES.slice(-150)));
});

test("a header in the stream sets the columns, unless the user has", () => {
  const lines = ["booting", "# millis;ax;ay;az", ...TIMES.map((t) => `${Math.round(1000 * t)};0;0;1,0`)];
  const arrivals = lines.map((text, n) => [text, Math.max(0, n - 2) / 100] as const);
  const own = decode(arrivals);
  expect(own.samples[0]).toMatchObject({ sensor: "base", acceleration: [0, 0, 9.80665], orientation: undefined });
  expect([own.timesOf("base"), own.decoder.brokenLines]).toEqual([close(TIMES), 1]);
  const given = decode(arrivals, { columns: givenColumns("_;gx_dps;gy_dps;gz_dps"), sensors: ["wrist"] });
  expect(given.samples[0]).toMatchObject({ sensor: "wrist", angularVelocity: close([0, 0, Math.PI / 180]) });
});

test("a gyroscope that starts at rest is found to be in deg/s once it turns", () => {
  const arrivals = TIMES.map((t) => [`${t},0,0,${t < 1 ? 0.2 : 180}`, t] as const);
  const { samples, warnings } = decode(arrivals, { columns: givenColumns("t,gx,gy,gz") });
  expect(samples[100].angularVelocity).toEqual(close([0, 0, Math.PI]));
  expect(warnings.at(-1)).toContain("gx is taken to be in deg/s");
});

test("noise is counted, and makes up no sensor", () => {
  const noise = ["", "0.1,head,0.7", line(0.1, "hexd"), line(0.1).replace("0.7", "0x7"), "\ufffd\u0007"];
  const { samples, decoder, warnings } = decode(
    TIMES.flatMap((t, n) => [[line(t), t] as const, [noise[n] ?? "", t] as const]),
  );
  expect([samples.length, decoder.brokenLines, warnings]).toEqual([TIMES.length, 3, []]);
});

test.each([
  ["\ufffd\u0007x\ufffd", 'found "??x?". Check the baud rate'],
  ["1,2,3", "Send a header line, or set the parameter columns"],
])("a stream of %j says: %s", (text, remedy) => {
  expect(decode(TIMES.map((t) => [text, t])).warnings).toEqual([expect.stringContaining(remedy)]);
});
