/** Where a robot and one of its sensors were at a stamp, from tf, or else from odometry and the sensor's mount. */
import type { Odometry } from "../../msgs/generated/nav_msgs.ts";
import type { TFMessage } from "../../msgs/generated/tf2_msgs.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import { TfBuffer } from "./tf-buffer.ts";

export interface LocatorOptions {
  /** By default these are the odometry's frames, or else REP 105's. */
  readonly worldFrame?: string | undefined;
  readonly baseFrame?: string | undefined;
  /** The pose of every frame but those two, in place of tf's. */
  readonly T_base_sensor?: Pose | undefined;
}

/** ROS 1 allowed a leading slash. */
export function plainFrame(frame: string): string {
  return frame.replace(/^\//, "");
}

function withPlainFrames({ transforms }: TFMessage): TFMessage {
  return {
    transforms: transforms.map(({ header, child_frame_id, transform }) => ({
      header: { ...header, frame_id: plainFrame(header.frame_id) },
      child_frame_id: plainFrame(child_frame_id),
      transform,
    })),
  };
}

export class SensorLocator {
  private readonly options: LocatorOptions;
  private readonly tf = new TfBuffer();
  /** Apart from tf, where the odometry's child may have another parent. */
  private readonly odometry = new TfBuffer();
  private odometryFrames = { parent: "odom", child: "base_link" };
  /** Once tf has placed the base, the odometry is not used: the two may be different estimates. */
  private isInTf = false;

  constructor(options: LocatorOptions) {
    this.options = options;
  }

  get worldFrame(): string {
    return plainFrame(this.options.worldFrame ?? this.odometryFrames.parent);
  }

  get baseFrame(): string {
    return plainFrame(this.options.baseFrame ?? this.odometryFrames.child);
  }

  addTf(message: TFMessage): void {
    this.tf.add(withPlainFrames(message));
  }

  addStaticTf(message: TFMessage): void {
    this.tf.addStatic(withPlainFrames(message));
  }

  addOdometry({ header, child_frame_id, pose }: Odometry): void {
    const parent = plainFrame(header.frame_id) || this.worldFrame;
    const child = plainFrame(child_frame_id) || this.baseFrame;
    const transform = { translation: pose.pose.position, rotation: pose.pose.orientation };
    this.odometry.add({ transforms: [{ header: { ...header, frame_id: parent }, child_frame_id: child, transform }] });
    this.odometryFrames = { parent, child };
  }

  /** For when the stamps have gone back. */
  forgetMotion(): void {
    this.tf.forgetMotion();
    this.odometry.forgetMotion();
  }

  /** T_world_frame, or `undefined` if that is not known, or not yet. */
  locate(frame: string, stampNs: bigint): Pose | undefined {
    const { worldFrame, baseFrame } = this;
    const name = plainFrame(frame);
    if (name === worldFrame) return se3.IDENTITY;
    const T_world_base = this.locateBase(stampNs);
    if (name === baseFrame || !T_world_base) return T_world_base;
    const T_base_frame = this.options.T_base_sensor ?? this.tf.lookup(baseFrame, name, stampNs);
    return T_base_frame && se3.compose(T_world_base, T_base_frame);
  }

  private locateBase(stampNs: bigint): Pose | undefined {
    const { worldFrame, baseFrame, tf } = this;
    const fromTf = tf.lookup(worldFrame, baseFrame, stampNs);
    this.isInTf ||= fromTf !== undefined;
    if (this.isInTf) return fromTf;
    const { parent, child } = this.odometryFrames;
    const T_world_parent = tf.lookup(worldFrame, parent, stampNs);
    const T_parent_child = this.odometry.lookup(parent, child, stampNs);
    const T_child_base = tf.lookup(child, baseFrame, stampNs);
    if (!T_world_parent || !T_parent_child || !T_child_base) return undefined;
    return se3.compose(se3.compose(T_world_parent, T_parent_child), T_child_base);
  }
}
