import { CompressedImage, Image } from "../../../msgs/generated/sensor_msgs.ts";
import { BagCamera, type BagCameraOptions, type BagFrame } from "./bag-camera.ts";
import { type BagImuOptions, BagImus, type ImuInstant } from "./bag-imus.ts";
import { BagReader } from "./bag-reader.ts";
import { topicsOfType } from "./camera-topics.ts";
import { checkOverlap } from "./stamp-ranges.ts";

/** With any IMUs, the bag need have no camera. */
export interface BagSensorOptions extends BagCameraOptions, BagImuOptions {}

export interface SensorInstant extends ImuInstant {
  readonly frame: BagFrame | undefined;
}

export function hasImages(bag: BagReader): boolean {
  return topicsOfType(bag, Image.name, CompressedImage.name).length > 0;
}

/** A bag's camera and IMUs as one stream, with header stamps that increase. */
export class BagSensors {
  readonly camera: BagCamera | undefined;
  readonly imus: BagImus;
  private readonly bag: BagReader;
  private readonly warn: (text: string) => void;
  /** What has been read and is not yet due. A stream that has ended leaves `undefined` here. */
  private frame: Promise<BagFrame | undefined> | undefined;
  private instant: Promise<ImuInstant | undefined> | undefined;

  private constructor(bag: BagReader, camera: BagCamera | undefined, imus: BagImus, warn: (text: string) => void) {
    this.bag = bag;
    this.camera = camera;
    this.imus = imus;
    this.warn = warn;
  }

  static async open(path: string, options: BagSensorOptions): Promise<BagSensors> {
    const bag = await BagReader.open(path);
    try {
      const wantsCamera = hasImages(bag) || options.imus.length === 0 || options.imageTopic !== undefined;
      const camera = wantsCamera ? await BagCamera.open(bag, options) : undefined;
      const imus = await BagImus.open(bag, options);
      const [first, ...others] = imus.topics.map(({ imu }) => ({ name: imu, offsetNs: options.imuOffsetNs ?? 0n }));
      if (first) await checkOverlap(bag, first, others, "Put them on one clock.");
      if (first && camera) {
        const remedy = "Put them on one clock, or give the difference as player.imu_offset_s.";
        await checkOverlap(bag, { name: camera.topics.image.name, offsetNs: 0n }, [first], remedy);
      }
      return new BagSensors(bag, camera, imus, options.warn);
    } catch (error) {
      await bag.close();
      throw error;
    }
  }

  /** `undefined` at the end, which is also when the losses are told. */
  async read(): Promise<SensorInstant | undefined> {
    this.frame ??= this.camera?.read();
    const frame = await this.frame;
    this.instant ??= this.imus.read();
    const instant = await this.instant;
    const dueFrame = frame && (!instant || frame.stampNs <= instant.stampNs) ? frame : undefined;
    const dueInstant = instant && (!frame || instant.stampNs <= frame.stampNs) ? instant : undefined;
    if (dueFrame) this.frame = undefined;
    if (dueInstant) this.instant = undefined;
    const due = dueFrame ?? dueInstant;
    if (!due) this.tellLosses();
    return due && { stampNs: due.stampNs, frame: dueFrame, samples: dueInstant?.samples ?? [] };
  }

  close(): Promise<void> {
    return this.bag.close();
  }

  private tellLosses(): void {
    const { bag, imus, warn } = this;
    if (imus.dropped > 0)
      warn(`${bag.path}: IMU samples whose stamps are wild, repeat or go backwards are dropped: ${imus.dropped}.`);
    if (bag.damage) warn(`${bag.path}: the bag is cut off or damaged, and the rest was played: ${bag.damage}.`);
  }
}
