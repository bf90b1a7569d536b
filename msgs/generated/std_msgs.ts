// Written by "npm run generate". Do not edit.

import { messageType } from "../message-type.ts";
import { Time } from "./builtin_interfaces.ts";

export interface Header {
  readonly stamp: Time;
  readonly frame_id: string;
}
export const Header = messageType<Header>(
  "std_msgs/msg/Header",
  ["builtin_interfaces/Time stamp", "string frame_id"],
  [Time],
);

export interface MultiArrayDimension {
  readonly label: string;
  readonly size: number;
  readonly stride: number;
}
export const MultiArrayDimension = messageType<MultiArrayDimension>(
  "std_msgs/msg/MultiArrayDimension",
  ["string label", "uint32 size", "uint32 stride"],
  [],
);

export interface MultiArrayLayout {
  readonly dim: readonly MultiArrayDimension[];
  readonly data_offset: number;
}
export const MultiArrayLayout = messageType<MultiArrayLayout>(
  "std_msgs/msg/MultiArrayLayout",
  ["std_msgs/MultiArrayDimension[] dim", "uint32 data_offset"],
  [MultiArrayDimension],
);

export interface Float32MultiArray {
  readonly layout: MultiArrayLayout;
  readonly data: Float32Array;
}
export const Float32MultiArray = messageType<Float32MultiArray>(
  "std_msgs/msg/Float32MultiArray",
  ["std_msgs/MultiArrayLayout layout", "float32[] data"],
  [MultiArrayLayout],
);

export interface ColorRGBA {
  readonly r: number;
  readonly g: number;
  readonly b: number;
  readonly a: number;
}
export const ColorRGBA = messageType<ColorRGBA>(
  "std_msgs/msg/ColorRGBA",
  ["float32 r", "float32 g", "float32 b", "float32 a"],
  [],
);
