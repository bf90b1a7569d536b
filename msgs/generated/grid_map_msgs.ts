// Written by "npm run generate". Do not edit.

import { messageType } from "../message-type.ts";
import { Pose } from "./geometry_msgs.ts";
import { Float32MultiArray, Header } from "./std_msgs.ts";

export interface GridMapInfo {
  readonly resolution: number;
  readonly length_x: number;
  readonly length_y: number;
  readonly pose: Pose;
}
export const GridMapInfo = messageType<GridMapInfo>(
  "grid_map_msgs/msg/GridMapInfo",
  ["float64 resolution", "float64 length_x", "float64 length_y", "geometry_msgs/Pose pose"],
  [Pose],
);

export interface GridMap {
  readonly header: Header;
  readonly info: GridMapInfo;
  readonly layers: readonly string[];
  readonly basic_layers: readonly string[];
  readonly data: readonly Float32MultiArray[];
  readonly outer_start_index: number;
  readonly inner_start_index: number;
}
export const GridMap = messageType<GridMap>(
  "grid_map_msgs/msg/GridMap",
  [
    "std_msgs/Header header",
    "grid_map_msgs/GridMapInfo info",
    "string[] layers",
    "string[] basic_layers",
    "std_msgs/Float32MultiArray[] data",
    "uint16 outer_start_index",
    "uint16 inner_start_index",
  ],
  [Header, GridMapInfo, Float32MultiArray],
);
