/** A file in our IMU format or from Xsens, or a folder of them. */
import { readdirSync, statSync } from "node:fs";
import { dirname, join, parse } from "node:path";
import { InputError } from "../../base/errors.ts";
import { sum } from "../../base/statistics.ts";
import { accessInput } from "../../base/text.ts";
import { formatStamp } from "../../base/time.ts";
import { namesFor, segmentNamed } from "../../inertial/segment-names.ts";
import { END_OF_TIME_NS } from "../video/stamps.ts";
import { recogniseConventions, toSample } from "./conventions.ts";
import { isTooWeakForSwing } from "./free-acceleration-unit.ts";
import type { Reading } from "./reading.ts";
import { GRAVITY_M_S2, type ImuSample, sensorName } from "./sample.ts";
import { mappedName, readSensorMap, SENSOR_MAP_NAME, type SensorMap } from "./sensor-map.ts";
import { type ImuSettings, unnamedSensor } from "./settings.ts";
import { byStamp, inStampOrder } from "./stamp-order.ts";
import { at, holdsXsensExport, type ImuTable, readImuTable } from "./table.ts";
import { countLostPackets, XsensClock } from "./xsens.ts";

/** A leading dot marks the shadow files that macOS leaves on other disks. */
const TABLE_NAME = /^[^.].*\.[ct]sv$/i;
const TEXT_NAME = /^[^.].*\.txt$/i;

export interface ImuRecording {
  /** For each stamp in turn, the samples of the sensors that have one there. */
  readonly instants: readonly (readonly ImuSample[])[];
  readonly brokenLines: number;
  /** Samples that were left out because their stamp repeats or is wild. */
  readonly droppedSamples: number;
  /** Gaps in the counters of Xsens exports. */
  readonly lostPackets: number;
}

/** What one file holds of one sensor. */
interface Part {
  readonly sensor: string;
  readonly table: ImuTable;
  readonly readings: readonly Reading[];
}

type Track = readonly ImuSample[];

function tablesIn(folder: string): string[] {
  const files = accessInput(folder, () => readdirSync(folder))
    .sort()
    .filter((name) => TABLE_NAME.test(name) || (TEXT_NAME.test(name) && holdsXsensExport(join(folder, name))));
  if (files.length > 0) return files.map((name) => join(folder, name));
  throw new InputError(`${folder}: found no .csv or .tsv file, and no Xsens export. Give the folder that holds them.`);
}

function sensorMapIn(folder: string, isNeeded: boolean, warn: (text: string) => void): SensorMap | undefined {
  let names: string[];
  try {
    names = readdirSync(folder);
  } catch {
    // A file can be readable in a folder that cannot be listed.
    return undefined;
  }
  const name = names.find((candidate) => candidate.toLowerCase() === SENSOR_MAP_NAME);
  try {
    return name === undefined ? undefined : readSensorMap(join(folder, name));
  } catch (error) {
    // Beside files that name their own sensors, it may be some other program's.
    if (isNeeded || !(error instanceof InputError)) throw error;
    warn(`${error.message} The file is passed over.`);
    return undefined;
  }
}

function readParts(path: string, settings: ImuSettings): Part[] {
  const isFolder = accessInput(path, () => statSync(path)).isDirectory();
  const tables = (isFolder ? tablesIn(path) : [path]).map((file) => readImuTable(file, settings));
  const map =
    settings.sensorMap ??
    sensorMapIn(
      isFolder ? path : dirname(path),
      tables.some(({ xsens }) => xsens),
      settings.warn,
    );
  const clock = new XsensClock();
  return tables.flatMap((table, index) => {
    const ids = [...(table.xsens?.ids ?? []), parse(table.path).name];
    const inFile = sensorName(ids.find(segmentNamed) ?? ids[0]) || `imu_${index}`;
    const isNamedByFile = isFolder || (table.xsens && settings.sensors?.length !== 1);
    const unnamed = mappedName(map, ids) ?? (isNamedByFile ? inFile : unnamedSensor(settings));
    return [...table.bySensor].map(([name, readings]) => ({
      sensor: name === undefined ? unnamed : (mappedName(map, [name]) ?? name),
      table,
      readings: table.xsens ? clock.stamp(readings, table.xsens) : readings,
    }));
  });
}

/** The parts of the wanted sensors, under the wanted names. */
function chooseParts(path: string, parts: readonly Part[], wanted: readonly string[]): Part[] {
  const found = [...new Set(parts.map(({ sensor }) => sensor))];
  const rename = `Rename them, or map their names to segments in ${SENSOR_MAP_NAME}.`;
  const missing = wanted.filter((sensor) => namesFor(sensor, found).length === 0);
  if (missing.length > 0) {
    throw new InputError(`${path}: found no sample of ${missing.join(", ")}. It holds ${found.join(", ")}. ${rename}`);
  }
  const chosen = new Map<string, string>();
  for (const sensor of wanted) {
    const names = namesFor(sensor, found);
    if (names.length > 1) throw new InputError(`${path}: ${names.join(" and ")} could each be ${sensor}. ${rename}`);
    chosen.set(sensor, names[0]);
  }
  return parts.flatMap((part) =>
    wanted.flatMap((sensor) => (chosen.get(sensor) === part.sensor ? { ...part, sensor } : [])),
  );
}

function toSamples(path: string, parts: readonly Part[], settings: ImuSettings): Track[] {
  const known = parts.map((part) => {
    const { sensor, table, readings } = part;
    const warn = (text: string): void => settings.warn(`${table.path}: ${text}`);
    const conventions = at(`${table.path}, sensor ${sensor}`, () =>
      recogniseConventions(readings, table.columns, warn),
    );
    const { acceleration, freeAcceleration } = table.columns;
    const open = !acceleration && !table.xsens && freeAcceleration?.scale === undefined ? freeAcceleration : undefined;
    return { ...part, conventions, open, samples: readings.map((reading) => toSample(reading, sensor, conventions)) };
  });
  const unitless = known.filter(({ open }) => open);
  if (!isTooWeakForSwing(unitless.map(({ samples }) => samples))) return known.map(({ samples }) => samples);
  const name = unitless[0].open?.names[0];
  const remedy = `If that is wrong, name it "${name} [m/s2]".`;
  settings.warn(`${path}: ${name} is taken to be in g, as it is too small for how the limbs swing. ${remedy}`);
  return known.map(({ sensor, readings, conventions, open, samples }) =>
    open
      ? readings.map((one) => toSample(one, sensor, { ...conventions, freeAccelerationScale: GRAVITY_M_S2 }))
      : samples,
  );
}

/** A long recording may go on in the next file. Two Xsens files of one sensor are two trials, whose clocks overlap. */
function joinBySensor(parts: readonly Part[], tracks: readonly Track[]): Track[] {
  const bySensor = new Map<string, Track>();
  for (const [index, { sensor, table }] of parts.entries()) {
    const earlier = bySensor.get(sensor);
    if (earlier && table.xsens) {
      const other = parts.find((part) => part.sensor === sensor)?.table.path;
      throw new InputError(`${other} and ${table.path} are both of ${sensor}. Give each trial a folder of its own.`);
    }
    bySensor.set(sensor, earlier?.concat(tracks[index]) ?? tracks[index]);
  }
  return [...bySensor.values()];
}

function tellLostPackets(path: string, tracks: readonly Track[], warn: (text: string) => void): number {
  const counts = tracks.map((track) => countLostPackets(track.map(({ stampNs }) => stampNs)));
  const losses = tracks.flatMap((track, n) =>
    counts[n] > 0 ? `${track[0].sensor} ${counts[n]} of ${counts[n] + track.length}` : [],
  );
  if (losses.length > 0) warn(`${path}: packets were lost: ${losses.join(", ")}.`);
  return sum(counts);
}

function shifted(track: Track, shiftNs: bigint): Track {
  return shiftNs === 0n ? track : track.map((sample) => ({ ...sample, stampNs: sample.stampNs + shiftNs }));
}

function describeRange(track: Track): string {
  const [from, to] = [track[0], track[track.length - 1]].map(({ stampNs }) => Number(formatStamp(stampNs)));
  return `${track[0].sensor} runs from ${from} to ${to} s`;
}

/** IMUs that started before a video have stamps below 0 on its clock, which no message can carry. */
function fromZero(path: string, tracks: readonly Track[], warn: (text: string) => void): Track[] {
  const begun = tracks.map((track) => track.filter(({ stampNs }) => stampNs >= 0n));
  const ended = tracks.find((_, index) => begun[index].length === 0);
  if (ended) throw new InputError(`${path}: with the offset, ${describeRange(ended)}, all before 0. Check offset_s.`);
  const early = tracks.flat().length - begun.flat().length;
  if (early > 0) warn(`${path}: samples that the offset moves before 0 s are left out: ${early}.`);
  return begun;
}

function checkClocks(path: string, tracks: readonly Track[]): void {
  const endNs = (track: Track): bigint => track[track.length - 1].stampNs;
  const stray = tracks.find((track) => track[0].stampNs < 0n || endNs(track) >= END_OF_TIME_NS);
  if (stray) throw new InputError(`${path}: expected stamps from 0 to 2³¹ s, and ${describeRange(stray)}. Shift them.`);
  const longest = tracks.reduce((best, track) => (track.length > best.length ? track : best));
  const apart = tracks.find((track) => track[0].stampNs > endNs(longest) || endNs(track) < longest[0].stampNs);
  if (!apart) return;
  throw new InputError(`${path}: ${describeRange(longest)}, and ${describeRange(apart)}. Put them on one clock.`);
}

function groupByStamp(sorted: readonly ImuSample[]): ImuSample[][] {
  const groups: ImuSample[][] = [];
  for (const [index, sample] of sorted.entries()) {
    if (sample.stampNs === sorted[index - 1]?.stampNs) groups[groups.length - 1].push(sample);
    else groups.push([sample]);
  }
  return groups;
}

/** Every fault that makes a recording useless is an `InputError`. Lesser ones are told to `warn`. */
export function readImuRecording(path: string, settings: ImuSettings): ImuRecording {
  const all = readParts(path, settings);
  const parts = settings.sensors ? chooseParts(path, all, settings.sensors) : all;
  const asRead = joinBySensor(parts, toSamples(path, parts, settings));
  const ordered = asRead.map((track) => inStampOrder(track, (text) => settings.warn(`${path}: ${text}`)));
  // A packet counter has no epoch, so such a recording starts at 0, as a video does.
  const isCounted = parts.every(({ table }) => table.xsens);
  const originNs = isCounted ? ordered.map(([first]) => first).sort(byStamp)[0].stampNs : 0n;
  if (parts.some(({ table }) => table.xsens?.wallStartNs !== undefined)) {
    settings.warn(`${path}: the sensors were not synchronised, so only their StartTime lines them up.`);
  }
  const tracks = ordered.map((track) => shifted(track, (settings.offsetNs ?? 0n) - originNs));
  const begun = (settings.offsetNs ?? 0n) < 0n ? fromZero(path, tracks, settings.warn) : tracks;
  checkClocks(path, begun);
  const [read, kept] = [asRead, tracks].map((some) => sum(some.map((track) => track.length)));
  const droppedSamples = read - kept;
  if (droppedSamples > read / 2) {
    throw new InputError(`${path}: most stamps repeat. Save them with all their digits, and name each line's sensor.`);
  }
  if (droppedSamples > 0)
    settings.warn(`${path}: samples whose stamp repeats or is wild are left out: ${droppedSamples}.`);
  return {
    instants: groupByStamp(begun.flat().sort(byStamp)),
    brokenLines: sum([...new Set(all.map(({ table }) => table))].map(({ brokenLines }) => brokenLines)),
    droppedSamples,
    lostPackets: isCounted ? tellLostPackets(path, tracks, settings.warn) : 0,
  };
}
