/** The samples of a serial port or a UDP port, stamped on the host's clock. */
import { isAddress } from "../../base/address.ts";
import { secondsBetween } from "../../base/time.ts";
import { type Attempt, Connection, type ConnectionOptions } from "../live/connection.ts";
import { hostTimeNs } from "../live/host-clock.ts";
import { LineDecoder } from "./line-decoder.ts";
import type { ImuSample } from "./sample.ts";
import { isSerialPort, readSerialLines } from "./serial-lines.ts";
import type { ImuSettings } from "./settings.ts";
import { parseUdpAddress, readUdpLines } from "./udp-lines.ts";

/** Some seconds of a whole suit. Beyond that nobody is reading, and the oldest go. */
const MAX_WAITING_SAMPLES = 4096;
/** Every sensor of a stream has spoken within this time. */
const ROLL_CALL_S = 0.5;
/** A full suit. Any more were made up by noise. */
const MAX_NAMES_TOLD = 17;

export interface LiveImuOptions extends ImuSettings, ConnectionOptions {
  readonly baud: number;
}

export function isLiveImu(source: string): boolean {
  return isAddress(source) || isSerialPort(source);
}

export class LiveImu {
  private readonly source: string;
  private readonly options: LiveImuOptions;
  private readonly decoder: LineDecoder;
  private readonly connection: Connection;
  private readonly waiting: ImuSample[] = [];
  private overflowed = 0;
  /** When each sensor last gave a sample, or else when the stream's present run of samples began. */
  private readonly heardNs: Map<string, bigint>;
  private lastNs = 0n;
  private firstLineNs: bigint | undefined;
  private strangersTold = "";

  private constructor(source: string, options: LiveImuOptions) {
    this.source = source;
    this.options = options;
    this.decoder = new LineDecoder(source, options);
    this.heardNs = new Map(options.sensors?.map((sensor) => [sensor, 0n]));
    const endpoint = isAddress(source) ? parseUdpAddress(source) : undefined;
    const connect = (attempt: Attempt): Promise<void> => {
      const onLines = (lines: readonly string[]): void => this.take(lines, attempt);
      return endpoint
        ? readUdpLines(endpoint, attempt, onLines)
        : readSerialLines(source, options.baud, attempt, onLines);
    };
    const remedy = endpoint
      ? "Check the sender. To hear other machines, listen on udp://0.0.0.0:PORT."
      : "Check the cable and the baud rate.";
    this.connection = new Connection(source, connect, remedy, options);
  }

  static async open(source: string, options: LiveImuOptions): Promise<LiveImu> {
    const imu = new LiveImu(source, options);
    await imu.connection.start();
    return imu;
  }

  /** Waits for the next sample, and adds those behind it that have the same stamp. Undefined once stopped. */
  async read(): Promise<ImuSample[] | undefined> {
    const { waiting } = this;
    if (!(await this.connection.until(() => waiting.length > 0))) return undefined;
    const later = waiting.findIndex(({ stampNs }) => stampNs !== waiting[0].stampNs);
    return waiting.splice(0, later < 0 ? waiting.length : later);
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private take(lines: readonly string[], attempt: Attempt): void {
    const { decoder, waiting, options } = this;
    const arrivalNs = hostTimeNs();
    const samples = lines.flatMap((line) => decoder.decode(line, arrivalNs));
    waiting.push(...samples);
    this.overflowed += waiting.splice(0, waiting.length - MAX_WAITING_SAMPLES).length;
    options.status("broken_lines", decoder.brokenLines);
    options.status("dropped_samples", decoder.droppedSamples + this.overflowed);
    if (samples.length === 0) {
      this.nameStrangers(arrivalNs);
      return;
    }
    this.nameSilentSensors(samples, arrivalNs);
    attempt.received();
  }

  /** A sentence that names the stream's other sensors, as they were when it was first needed. */
  private get strangers(): string {
    const names = this.decoder.otherNames;
    this.strangersTold ||=
      names.length > 0 ? ` The stream has sensors named ${names.slice(0, MAX_NAMES_TOLD).join(", ")}.` : "";
    return this.strangersTold;
  }

  /** A stream that has none of the wanted sensors would otherwise seem to be silent. */
  private nameStrangers(nowNs: bigint): void {
    const { sensors, warn } = this.options;
    this.firstLineNs ??= nowNs;
    if (this.lastNs > 0n || secondsBetween(this.firstLineNs, nowNs) < ROLL_CALL_S || this.strangers === "") return;
    warn(`${this.source}: found no sample of ${sensors?.join(", ")}.${this.strangers} Set sensor_map.`);
  }

  /** One sensor of several may fail while the stream goes on. A silence of the whole stream is not held against any. */
  private nameSilentSensors(samples: readonly ImuSample[], nowNs: bigint): void {
    const { heardNs, options } = this;
    const isLongAgo = (thenNs: bigint): boolean => secondsBetween(thenNs, nowNs) > options.timeoutS;
    if (isLongAgo(this.lastNs)) for (const sensor of heardNs.keys()) heardNs.set(sensor, nowNs);
    this.lastNs = nowNs;
    for (const { sensor } of samples) heardNs.set(sensor, nowNs);
    const silent = [...heardNs].flatMap(([sensor, thenNs]) => (isLongAgo(thenNs) ? [sensor] : []));
    for (const sensor of silent) {
      options.warn(
        `${this.source}: the sensor ${sensor} is silent. Check its name, its power and its link.${this.strangers}`,
      );
    }
    options.status("silent_sensors", silent.length);
  }
}
