/** The text exports of Xsens's MT Manager (MTw Awinda, MTi) and of its DOT app, which count packets in place of time. */
import { InputError } from "../../base/errors.ts";
import { sum } from "../../base/statistics.ts";
import { medianStep } from "../video/stamps.ts";
import { type Columns, RAD_PER_DEG, type VectorColumns } from "./columns.ts";
import { cellsOf, type Reading } from "./reading.ts";

const BILLION = 1_000_000_000n;
/** The magnetometer's unit is the field at the maker's calibration bench. */
const FIELD_UNIT_T = 40e-6;
/** `SampleTimeFine` counts at these rates. */
const DOT_TICKS_HZ = 1_000_000;
const MT_TICKS_HZ = 10_000;

export interface XsensExport {
  /** With the units that the maker documents. Its time is the counter. */
  readonly columns: Columns;
  readonly ticksHz: number;
  /** The counter goes back to 0 here. */
  readonly wrap: bigint;
  /** What the file calls its sensor, the most telling first. */
  readonly ids: readonly string[];
  /** For a DOT that was not synchronised, and whose counter therefore means nothing to the others. */
  readonly wallStartNs: bigint | undefined;
}

function columnNamed({ names }: Columns, pattern: RegExp): string | undefined {
  return names.find((name) => pattern.test(name.replace(/[ _]/g, "")));
}

const PACKET_COUNTER = /^(packet)?counter$/i;
const SAMPLE_TIME = /^sampletimefine$/i;

export function isXsens(columns: Columns): boolean {
  return !columns.time && [PACKET_COUNTER, SAMPLE_TIME].some((pattern) => columnNamed(columns, pattern));
}

/** The value of a line such as `// Update Rate: 100.0Hz` or `DeviceTag:,Pelvis`. */
function stated(preamble: readonly string[], key: string): string | undefined {
  const pattern = new RegExp(`^[\\s/"]*(?:${key}) *:[\\s,;|"]*(.*?)[\\s,;|"]*$`, "i");
  return preamble.map((line) => pattern.exec(line.normalize("NFKC"))?.[1]).find(Boolean);
}

/** From `2021-08-20_20:21:13_835 GMT+8`. One phone wrote all files, so the zone does not matter. */
function wallStartOf(preamble: readonly string[]): bigint | undefined {
  if (!/^(un|not)/i.test(stated(preamble, "SyncStatus") ?? "")) return undefined;
  const [, day, time, ms] = /^([\d-]+)_([\d:]+)_(\d{3})/.exec(stated(preamble, "StartTime") ?? "") ?? [];
  const startMs = Date.parse(`${day}T${time}.${ms}Z`);
  return Number.isNaN(startMs) ? undefined : BigInt(startMs) * 1_000_000n;
}

/** MT Manager ends a file's name with the device's id, and the DOT app with the date. */
function idsOf(stem: string, preamble: readonly string[]): string[] {
  const inName = /(?<=^|[_-])[\da-f]{8}$/i.exec(stem)?.[0] ?? stem.replace(/_\d{8}_\d{6}(_\d+)?$/, "");
  return [inName, stated(preamble, "Device ?(?:Tag|Id)") ?? []].flat();
}

/** `stem` is the file's name without its ending, and `rows` are some of its first. */
export function describeXsens(
  stem: string,
  preamble: readonly string[],
  columns: Columns,
  rows: readonly string[],
): XsensExport {
  const filled = (pattern: RegExp): string | undefined => {
    const name = columnNamed(columns, pattern);
    return name && rows.some((row) => cellsOf(row, columns)[columns.names.indexOf(name)]) ? name : undefined;
  };
  const [counter, sampleTime] = [filled(PACKET_COUNTER), filled(SAMPLE_TIME)];
  const isDot = Boolean(stated(preamble, "DeviceTag") ?? columnNamed(columns, /^(quatw|eulerx|dqw)$/i));
  const rateHz = Number.parseFloat(stated(preamble, "(?:Update|Output|Sample) ?Rate")?.replace(",", ".") ?? "");
  // An Awinda station gives all its sensors one counter, whereas each DOT counts its own packets.
  const isCounted = counter !== undefined && rateHz > 0 && !(isDot && sampleTime);
  const name = isCounted ? counter : sampleTime;
  if (name === undefined) {
    throw new InputError(
      'the packets have no time. Add the export\'s line "// Update Rate: 100.0Hz" above the header.',
    );
  }
  const inUnit = (vector: VectorColumns | undefined, scale: number): VectorColumns | undefined =>
    vector && { ...vector, scale: vector.scale ?? scale };
  return {
    columns: {
      ...columns,
      time: { name, unit: "s", isCount: true },
      angularVelocity: inUnit(columns.angularVelocity, isDot ? RAD_PER_DEG : 1),
      magneticField: inUnit(columns.magneticField, FIELD_UNIT_T),
    },
    ticksHz: isCounted ? rateHz : isDot ? DOT_TICKS_HZ : MT_TICKS_HZ,
    wrap: isCounted && !isDot ? 2n ** 16n : 2n ** 32n,
    ids: idsOf(stem, preamble),
    wallStartNs: wallStartOf(preamble),
  };
}

/** Gives the files of one recording their stamps. It counts from the first packet of the first file that it sees. */
export class XsensClock {
  private originTicks: bigint | undefined;
  private originWallNs: bigint | undefined;

  /** The same readings with their time in seconds, which may be negative. */
  stamp(readings: readonly Reading[], { ticksHz, wrap, wallStartNs }: XsensExport): Reading[] {
    const counts = readings.map(({ time = 0n }) => time / BILLION);
    this.originTicks ??= counts[0];
    this.originWallNs ??= wallStartNs;
    const startNs = wallStartNs === undefined ? 0n : wallStartNs - (this.originWallNs ?? 0n);
    let [previous, ticks] = [wallStartNs === undefined ? this.originTicks : counts[0], 0n];
    return readings.map((reading, index) => {
      const forward = (((counts[index] - previous) % wrap) + wrap) % wrap;
      ticks += forward < wrap / 2n ? forward : forward - wrap;
      previous = counts[index];
      return { ...reading, time: startNs + (ticks * BILLION * 1000n) / BigInt(Math.round(1000 * ticksHz)) };
    });
  }
}

/** How many are absent between the first and the last of a steady sensor's stamps, which increase. */
export function countLostPackets(stampsNs: readonly bigint[]): number {
  const stepsNs = stampsNs.slice(1).map((stampNs, index) => Number(stampNs - stampsNs[index]));
  // Where every other packet is lost the median is two periods, so the shortest step counts if it is a whole part of it.
  const [usualNs, leastNs] = [1e9 * medianStep(stampsNs), stepsNs.reduce((a, b) => Math.min(a, b), Infinity)];
  const periodNs = usualNs / Math.round(usualNs / leastNs);
  return sum(stepsNs.map((stepNs) => Math.round(stepNs / periodNs) - 1));
}
