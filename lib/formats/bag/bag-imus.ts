import { Imu, MagneticField } from "../../../msgs/generated/sensor_msgs.ts";
import { mapFields } from "../../../msgs/map-fields.ts";
import { header, stampOf } from "../../graph/stamps.ts";
import { StampSorter } from "../imu/stamp-order.ts";
import type { BagMessage, BagReader } from "./bag-reader.ts";
import { findImuTopics, type ImuTopics } from "./imu-topics.ts";
import { findUnitConversions } from "./imu-units.ts";

export interface BagImuOptions {
  /** Each is a sensor's name, or `name=topic`. */
  readonly imus: readonly string[];
  /** Added to every stamp. */
  readonly imuOffsetNs?: bigint | undefined;
  readonly warn: (text: string) => void;
}

export interface ImuInstant {
  /** From the messages' headers. */
  readonly stampNs: bigint;
  readonly samples: readonly (readonly [sensor: string, message: Imu, field?: MagneticField | undefined])[];
}

interface Sample {
  readonly stampNs: bigint;
  readonly imu: Imu;
}

interface Lane extends ImuTopics {
  readonly toSi: (imu: Imu) => Imu;
  readonly queue: StampSorter<Sample>;
  /** In the log's order. */
  readonly fields: MagneticField[];
}

/** How far to read ahead for a sensor that is late or silent: several seconds of a suit's samples. */
const MAX_QUEUED = 10_000;

/** The samples of a bag's IMUs in order of their header stamps, which may differ from the order of the log. */
export class BagImus {
  readonly topics: readonly ImuTopics[];
  private readonly lanes: readonly Lane[];
  private readonly messages: AsyncIterator<BagMessage>;
  private readonly offsetNs: bigint;
  private lastNs = -1n;
  private late = 0;

  private constructor(bag: BagReader, lanes: readonly Lane[], offsetNs: bigint) {
    this.topics = lanes;
    this.lanes = lanes;
    this.offsetNs = offsetNs;
    this.messages = bag.messages(lanes.flatMap(({ imu, field }) => (field === undefined ? imu : [imu, field])));
  }

  static async open(bag: BagReader, { imus, imuOffsetNs = 0n, warn }: BagImuOptions): Promise<BagImus> {
    const found = await findImuTopics(bag, imus);
    const conversions = await findUnitConversions(
      bag,
      found.map(({ imu }) => imu),
      warn,
    );
    const lanes = found.map((topics, at) => ({
      ...topics,
      toSi: conversions[at],
      queue: new StampSorter<Sample>(),
      fields: [],
    }));
    return new BagImus(bag, lanes, imuOffsetNs);
  }

  /** The samples left out so far, because their stamps repeat, are wild or go backwards. */
  get dropped(): number {
    return this.lanes.reduce((sum, { queue }) => sum + queue.dropped, this.late);
  }

  /** `undefined` at the end. */
  async read(): Promise<ImuInstant | undefined> {
    for (;;) {
      await this.fill();
      const [stampNs] = this.lanes.flatMap(({ queue }) => queue.next?.stampNs ?? []).sort((a, b) => Number(a - b));
      if (stampNs === undefined) return undefined;
      const samples = this.lanes
        .filter(({ queue }) => queue.next?.stampNs === stampNs)
        .map((lane) => [lane.sensor, (lane.queue.take() as Sample).imu, fieldUpTo(lane, stampNs)] as const);
      if (stampNs > this.lastNs) {
        this.lastNs = stampNs;
        return { stampNs, samples };
      }
      this.late += samples.length;
    }
  }

  private async fill(): Promise<void> {
    const { lanes } = this;
    const queued = (): number => lanes.reduce((sum, { queue }) => sum + queue.length, 0);
    while (lanes.some(({ queue }) => !queue.isReady) && queued() < MAX_QUEUED) {
      const next = await this.messages.next();
      if (next.done) {
        for (const { queue } of lanes) queue.end();
        return;
      }
      const { topic, type, message } = next.value;
      for (const lane of lanes) {
        if (topic === lane.imu && type === Imu.name) {
          const imu = lane.toSi(this.own(message as Imu));
          lane.queue.add({ stampNs: stampOf(imu.header), imu });
        } else if (topic === lane.field && type === MagneticField.name) {
          if (lane.fields.push(this.own(message as MagneticField)) > MAX_QUEUED) lane.fields.shift();
        }
      }
    }
  }

  /** With the offset, and without the views of a whole chunk that would travel with it. */
  private own<T extends Imu | MagneticField>(message: T): T {
    const copy = mapFields(message, (field) => (field instanceof Float64Array ? field.slice() : field)) as T;
    return { ...copy, header: header(stampOf(copy.header) + this.offsetNs, copy.header.frame_id) };
  }
}

/** The newest that has come due since the last call. */
function fieldUpTo({ fields }: Lane, stampNs: bigint): MagneticField | undefined {
  return fields.splice(0, fields.findLastIndex((field) => stampOf(field.header) <= stampNs) + 1).at(-1);
}
