// Written by "npm run generate". Do not edit.

import { messageType } from "../message-type.ts";
import { Quaternion, Vector3 } from "./geometry_msgs.ts";
import { Header } from "./std_msgs.ts";

export interface RegionOfInterest {
  readonly x_offset: number;
  readonly y_offset: number;
  readonly height: number;
  readonly width: number;
  readonly do_rectify: boolean;
}
export const RegionOfInterest = messageType<RegionOfInterest>(
  "sensor_msgs/msg/RegionOfInterest",
  ["uint32 x_offset", "uint32 y_offset", "uint32 height", "uint32 width", "bool do_rectify"],
  [],
);

export interface CameraInfo {
  readonly header: Header;
  readonly height: number;
  readonly width: number;
  readonly distortion_model: string;
  readonly d: Float64Array;
  readonly k: Float64Array;
  readonly r: Float64Array;
  readonly p: Float64Array;
  readonly binning_x: number;
  readonly binning_y: number;
  readonly roi: RegionOfInterest;
}
export const CameraInfo = messageType<CameraInfo>(
  "sensor_msgs/msg/CameraInfo",
  [
    "std_msgs/Header header",
    "uint32 height",
    "uint32 width",
    "string distortion_model",
    "float64[] d",
    "float64[9] k",
    "float64[9] r",
    "float64[12] p",
    "uint32 binning_x",
    "uint32 binning_y",
    "sensor_msgs/RegionOfInterest roi",
  ],
  [Header, RegionOfInterest],
);

export interface CompressedImage {
  readonly header: Header;
  readonly format: string;
  readonly data: Uint8Array;
}
export const CompressedImage = messageType<CompressedImage>(
  "sensor_msgs/msg/CompressedImage",
  ["std_msgs/Header header", "string format", "uint8[] data"],
  [Header],
);

export interface Image {
  readonly header: Header;
  readonly height: number;
  readonly width: number;
  readonly encoding: string;
  readonly is_bigendian: number;
  readonly step: number;
  readonly data: Uint8Array;
}
export const Image = messageType<Image>(
  "sensor_msgs/msg/Image",
  [
    "std_msgs/Header header",
    "uint32 height",
    "uint32 width",
    "string encoding",
    "uint8 is_bigendian",
    "uint32 step",
    "uint8[] data",
  ],
  [Header],
);

export interface Imu {
  readonly header: Header;
  readonly orientation: Quaternion;
  readonly orientation_covariance: Float64Array;
  readonly angular_velocity: Vector3;
  readonly angular_velocity_covariance: Float64Array;
  readonly linear_acceleration: Vector3;
  readonly linear_acceleration_covariance: Float64Array;
}
export const Imu = messageType<Imu>(
  "sensor_msgs/msg/Imu",
  [
    "std_msgs/Header header",
    "geometry_msgs/Quaternion orientation",
    "float64[9] orientation_covariance",
    "geometry_msgs/Vector3 angular_velocity",
    "float64[9] angular_velocity_covariance",
    "geometry_msgs/Vector3 linear_acceleration",
    "float64[9] linear_acceleration_covariance",
  ],
  [Header, Quaternion, Vector3],
);

export interface MagneticField {
  readonly header: Header;
  readonly magnetic_field: Vector3;
  readonly magnetic_field_covariance: Float64Array;
}
export const MagneticField = messageType<MagneticField>(
  "sensor_msgs/msg/MagneticField",
  ["std_msgs/Header header", "geometry_msgs/Vector3 magnetic_field", "float64[9] magnetic_field_covariance"],
  [Header, Vector3],
);

export interface PointField {
  readonly name: string;
  readonly offset: number;
  readonly datatype: number;
  readonly count: number;
}
export const PointField = {
  ...messageType<PointField>(
    "sensor_msgs/msg/PointField",
    [
      "uint8 INT8    = 1",
      "uint8 UINT8   = 2",
      "uint8 INT16   = 3",
      "uint8 UINT16  = 4",
      "uint8 INT32   = 5",
      "uint8 UINT32  = 6",
      "uint8 FLOAT32 = 7",
      "uint8 FLOAT64 = 8",
      "string name",
      "uint32 offset",
      "uint8 datatype",
      "uint32 count",
    ],
    [],
  ),
  INT8: 1,
  UINT8: 2,
  INT16: 3,
  UINT16: 4,
  INT32: 5,
  UINT32: 6,
  FLOAT32: 7,
  FLOAT64: 8,
} as const;

export interface PointCloud2 {
  readonly header: Header;
  readonly height: number;
  readonly width: number;
  readonly fields: readonly PointField[];
  readonly is_bigendian: boolean;
  readonly point_step: number;
  readonly row_step: number;
  readonly data: Uint8Array;
  readonly is_dense: boolean;
}
export const PointCloud2 = messageType<PointCloud2>(
  "sensor_msgs/msg/PointCloud2",
  [
    "std_msgs/Header header",
    "uint32 height",
    "uint32 width",
    "sensor_msgs/PointField[] fields",
    "bool is_bigendian",
    "uint32 point_step",
    "uint32 row_step",
    "uint8[] data",
    "bool is_dense",
  ],
  [Header, PointField],
);
