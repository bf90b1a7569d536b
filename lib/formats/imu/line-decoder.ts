/** Turns the lines of a live stream into samples on the host's clock. */
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../base/errors.ts";
import { secondsBetween } from "../../base/time.ts";
import { namesFor } from "../../inertial/segment-names.ts";
import { DeviceClock } from "../live/device-clock.ts";
import { type Columns, DEFAULT_COLUMNS, givenColumns, parseHeader } from "./columns.ts";
import { type Conventions, contradicts, recogniseConventions, toSample } from "./conventions.ts";
import { isAscii, isEmptyLine, parseReading, type Reading } from "./reading.ts";
import type { ImuSample } from "./sample.ts";
import { mappedName } from "./sensor-map.ts";
import { type ImuSettings, unnamedSensor } from "./settings.ts";
import { REORDER_WINDOW_NS } from "./stamp-order.ts";

/** A sensor's first readings are held until this many show its units. A name that noise made up never gets so far. */
const WARM_UP_READINGS = 10;
/** More than any suit has. It keeps memory flat when noise makes up names. */
const MAX_WARMING_SENSORS = 256;
/** Enough for a whole suit's warm-up. */
const MAX_INSTANTS = 256;
/** A stream is joined in the middle of a line, and a board prints a banner. This many in a row are a fault. */
const MAX_BROKEN_IN_A_ROW = 20;
/** Longer than a serial adapter or Wi-Fi holds data back. Samples that stay later than this show a clock that slipped. */
const MAX_LAG_S = 0.1;
/** Keeps two samples apart that would share a stamp, also for readers that hold stamps as doubles. */
const MIN_STEP_NS = 1000n;

interface Arrival {
  readonly reading: Reading;
  readonly arrivalNs: bigint;
}

/** Each sensor may count from its own epoch. */
interface Track {
  readonly conventions: Conventions;
  clock: DeviceClock;
  deviceNs?: bigint;
}

export class LineDecoder {
  brokenLines = 0;
  /** Samples that repeated, or came after a later one. */
  droppedSamples = 0;
  private readonly source: string;
  private readonly settings: ImuSettings;
  private columns: Columns;
  private readonly warming = new Map<string, Arrival[]>();
  private readonly tracks = new Map<string, Track>();
  private readonly publishedNs = new Map<string, bigint>();
  /** The host's stamp for each recent stamp of a device, so that sensors that were read together share one. */
  private readonly instants = new Map<bigint, bigint>();
  /** For each name in the stream, the wanted sensor that it means. */
  private readonly meanings = new Map<string, string | undefined>();
  private lines = 0;
  private brokenInARow = 0;

  constructor(source: string, settings: ImuSettings) {
    this.source = source;
    this.settings = settings;
    this.columns = settings.columns ?? givenColumns(DEFAULT_COLUMNS);
  }

  /** The samples that this line releases. Each sensor's stamps increase. */
  decode(line: string, arrivalNs: bigint): ImuSample[] {
    const reading = this.parse(line);
    if (!reading) return [];
    const sensor = this.wantedAs(reading.sensor ?? unnamedSensor(this.settings));
    if (sensor === undefined) return [];
    const conventions = this.tracks.get(sensor)?.conventions;
    if (conventions && contradicts(reading, this.columns, conventions)) this.tracks.delete(sensor);
    const arrivals = this.tracks.has(sensor) ? [{ reading, arrivalNs }] : this.warmUp(sensor, { reading, arrivalNs });
    const track = this.tracks.get(sensor);
    return track ? arrivals.flatMap((arrival) => this.stamp(sensor, track, arrival) ?? []) : [];
  }

  /** The names in the stream that are none of the wanted sensors. */
  get otherNames(): string[] {
    return [...this.meanings].flatMap(([name, sensor]) => (sensor === undefined ? name : []));
  }

  /** Of two names that could mean one sensor, its own wins, and else the first. */
  private wantedAs(given: string): string | undefined {
    const { meanings, settings } = this;
    const name = mappedName(settings.sensorMap, [given]) ?? given;
    if (!settings.sensors) return name;
    if (meanings.has(name)) return meanings.get(name);
    const sensor = settings.sensors.includes(name)
      ? name
      : settings.sensors.find((one) => namesFor(one, [name]).length > 0);
    const rival = sensor && [...meanings].find(([, meant]) => meant === sensor)?.[0];
    if (rival && name === sensor) meanings.set(rival, undefined);
    const meant = rival && name !== sensor ? undefined : sensor;
    if (meant !== undefined || meanings.size < MAX_WARMING_SENSORS) meanings.set(name, meant);
    return meant;
  }

  private parse(line: string): Reading | undefined {
    this.lines++;
    try {
      if (isEmptyLine(line)) return void this.takeHeader(line);
      const reading = parseReading(line, this.columns, this.source, this.lines);
      this.brokenInARow = 0;
      return reading;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!this.takeHeader(line)) this.countBroken(line);
      return undefined;
    }
  }

  /** False if the line is no header. */
  private takeHeader(line: string): boolean {
    const columns = this.guarded(() => parseHeader(line));
    if (columns && !this.settings.columns && !isDeepStrictEqual(columns, this.columns)) {
      this.columns = columns;
      this.warming.clear();
      this.tracks.clear();
    }
    return columns !== undefined;
  }

  private countBroken(line: string): void {
    this.brokenLines++;
    if (++this.brokenInARow !== MAX_BROKEN_IN_A_ROW) return;
    const remedy = isAscii(line) ? "Send a header line, or set the parameter columns." : "Check the baud rate.";
    const found = JSON.stringify(line.slice(0, 80).replace(/[^\t -~]/g, "?"));
    this.settings.warn(`${this.source}: expected lines of ${this.columns.names.join(",")}, found ${found}. ${remedy}`);
  }

  /** The readings that were held, once they have shown the sensor's conventions. If they do not, the next ones may. */
  private warmUp(sensor: string, arrival: Arrival): Arrival[] {
    if (this.warming.size > MAX_WARMING_SENSORS) this.warming.clear();
    const held = [...(this.warming.get(sensor) ?? []), arrival];
    this.warming.set(sensor, held);
    if (held.length < WARM_UP_READINGS) return [];
    this.warming.delete(sensor);
    const readings = held.map(({ reading }) => reading);
    const warn = (text: string): void => this.settings.warn(`${this.source}: ${text}`);
    const conventions = this.guarded(() => recogniseConventions(readings, this.columns, warn));
    if (conventions) this.tracks.set(sensor, { conventions, clock: new DeviceClock(MAX_LAG_S) });
    else this.droppedSamples += held.length;
    return held;
  }

  private stamp(sensor: string, track: Track, { reading, arrivalNs }: Arrival): ImuSample | undefined {
    const sample = toSample(reading, sensor, track.conventions);
    const hostNs = reading.time === undefined ? arrivalNs : this.toHost(track, sample.stampNs, arrivalNs);
    if (hostNs === undefined) {
      this.droppedSamples++;
      return undefined;
    }
    const earliestNs = (this.publishedNs.get(sensor) ?? 0n) + MIN_STEP_NS;
    const stampNs = hostNs > earliestNs ? hostNs : earliestNs;
    this.publishedNs.set(sensor, stampNs);
    return { ...sample, stampNs: stampNs + (this.settings.offsetNs ?? 0n) };
  }

  /** Undefined for a sample that is late. To wait for such samples would delay all the others. */
  private toHost(track: Track, deviceNs: bigint, arrivalNs: bigint): bigint | undefined {
    const { deviceNs: lastNs } = track;
    if (lastNs !== undefined && deviceNs <= lastNs && lastNs - deviceNs < REORDER_WINDOW_NS) return undefined;
    track.deviceNs = deviceNs;
    if (track.clock.isBehind) track.clock = new DeviceClock(MAX_LAG_S);
    const stampNs = track.clock.toHost(deviceNs, arrivalNs);
    const sharedNs = this.instants.get(deviceNs);
    if (sharedNs !== undefined && Math.abs(secondsBetween(sharedNs, stampNs)) < MAX_LAG_S) return sharedNs;
    const [oldestNs] = this.instants.set(deviceNs, stampNs).keys();
    if (this.instants.size > MAX_INSTANTS) this.instants.delete(oldestNs);
    return stampNs;
  }

  /** A fault in a stream is a warning, since the next lines may be better. */
  private guarded<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.settings.warn(`${this.source}: ${error.message}`);
      return undefined;
    }
  }
}
