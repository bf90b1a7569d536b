// Written by "npm run generate". Do not edit.

import { messageType } from "../message-type.ts";
import { Time } from "./builtin_interfaces.ts";
import { Point, Pose, Quaternion, Vector3 } from "./geometry_msgs.ts";
import { CameraInfo } from "./sensor_msgs.ts";
import { Header } from "./std_msgs.ts";

/** One person's body in the world. */
export interface Body {
  /** The same in every frame */
  readonly id: number;
  /** x forward, y left, z up */
  readonly pelvis: Pose;
  /** The 47 joint angles, in radians */
  readonly posture: Float32Array;
  /** The stature in metres, then 7 proportions as standard scores */
  readonly shape: Float32Array;
  /** x, y, z of SMPL's 24 joints, in SMPL's order */
  readonly joints: Float32Array;
  /** Hidden, and carried by the motion model */
  readonly predicted: boolean;
  /** The probability that it is planted: the left heel and ball, then the right's. Empty if not known */
  readonly contacts: Float32Array;
  /** x, y, z of each joint, in m/s. Empty if not known */
  readonly joint_velocities: Float32Array;
}
export const Body = messageType<Body>(
  "kinegraph_msgs/msg/Body",
  [
    "uint32 id",
    "geometry_msgs/Pose pelvis",
    "float32[] posture",
    "float32[] shape",
    "float32[] joints",
    "bool predicted",
    "float32[] contacts",
    "float32[] joint_velocities",
  ],
  [Pose],
);

/** Everyone at one time. */
export interface BodyArray {
  readonly header: Header;
  readonly bodies: readonly Body[];
}
export const BodyArray = messageType<BodyArray>(
  "kinegraph_msgs/msg/BodyArray",
  ["std_msgs/Header header", "kinegraph_msgs/Body[] bodies"],
  [Header, Body],
);

/** Where the ground pushes on someone. */
export interface Contact {
  /** The person's */
  readonly id: number;
  /** Such as left_heel */
  readonly site: string;
  readonly position: Point;
  /** On the body, in newtons */
  readonly force: Vector3;
  /** Of the whole person, in newtons, to compare the force with */
  readonly weight: number;
}
export const Contact = messageType<Contact>(
  "kinegraph_msgs/msg/Contact",
  ["uint32 id", "string site", "geometry_msgs/Point position", "geometry_msgs/Vector3 force", "float32 weight"],
  [Point, Vector3],
);

/** Everyone's contacts at one time. */
export interface ContactArray {
  readonly header: Header;
  readonly contacts: readonly Contact[];
}
export const ContactArray = messageType<ContactArray>(
  "kinegraph_msgs/msg/ContactArray",
  ["std_msgs/Header header", "kinegraph_msgs/Contact[] contacts"],
  [Header, Contact],
);

/** What the SLAM front end found in one image. Poses and lengths are in its own frame and unit, which never jump. */
export interface FeatureFrame {
  readonly header: Header;
  /** The front end's first stamp. After a restart, its maps and features count from 0 again */
  readonly started: Time;
  /** Goes up when the front end starts afresh, in a new frame and unit */
  readonly map_id: number;
  /** LOST; TURNING, with no translation seen so far; or MOVING */
  readonly state: number;
  readonly is_keyframe: boolean;
  /** The optical frame in the front end's frame */
  readonly camera: Pose;
  /** In the optical frame, in rad/s */
  readonly turn_rate: Vector3;
  /** Of each feature */
  readonly ids: Uint32Array;
  /** u, v of each feature */
  readonly pixels: Float32Array;
  /** Keyframes only: the inverse distance of each feature */
  readonly inverse_depths: Float32Array;
  /** Keyframes only: red, green and blue of each feature */
  readonly colours: Uint8Array;
  /** Keyframes only: 256 bits for each feature */
  readonly descriptors: Uint32Array;
}
export const FeatureFrame = {
  ...messageType<FeatureFrame>(
    "kinegraph_msgs/msg/FeatureFrame",
    [
      "uint8 LOST=0",
      "uint8 TURNING=1",
      "uint8 MOVING=2",
      "std_msgs/Header header",
      "builtin_interfaces/Time started",
      "uint32 map_id",
      "uint8 state",
      "bool is_keyframe",
      "geometry_msgs/Pose camera",
      "geometry_msgs/Vector3 turn_rate",
      "uint32[] ids",
      "float32[] pixels",
      "float32[] inverse_depths",
      "uint8[] colours",
      "uint32[] descriptors",
    ],
    [Header, Time, Pose, Vector3],
  ),
  LOST: 0,
  TURNING: 1,
  MOVING: 2,
} as const;

/** What the IMUs alone tell of their wearer, in the IMUs' world and on their clock. It holds no position. */
export interface InertialPose {
  readonly header: Header;
  readonly pelvis: Quaternion;
  /** The 47 joint angles, in radians */
  readonly posture: Float32Array;
  /** x, y, z of the 24 joints, in statures per second */
  readonly joint_velocities: Float32Array;
  /** Of the pelvis's velocity along x, y and z, in statures per second */
  readonly velocity_sigmas: Float32Array;
  /** The probability that it is planted: the left heel and ball, then the right's */
  readonly contacts: Float32Array;
}
export const InertialPose = messageType<InertialPose>(
  "kinegraph_msgs/msg/InertialPose",
  [
    "std_msgs/Header header",
    "geometry_msgs/Quaternion pelvis",
    "float32[] posture",
    "float32[] joint_velocities",
    "float32[3] velocity_sigmas",
    "float32[4] contacts",
  ],
  [Header, Quaternion],
);

/** Where a keyframe was taken, in metres. */
export interface Keyframe {
  readonly stamp: Time;
  /** The optical frame in the array's frame */
  readonly pose: Pose;
  /** Only keyframes of one chain were adjusted together, closely enough for stereo */
  readonly chain: number;
  /** u, v and distance of each sparse point that it sees, in pixels and metres */
  readonly landmarks: Float32Array;
}
export const Keyframe = messageType<Keyframe>(
  "kinegraph_msgs/msg/Keyframe",
  ["builtin_interfaces/Time stamp", "geometry_msgs/Pose pose", "uint32 chain", "float32[] landmarks"],
  [Time, Pose],
);

/** The keyframes whose poses are new or have changed, oldest first. Those that are not named stay where they were. */
export interface KeyframeArray {
  readonly header: Header;
  /** With the estimated focal length, if it had no calibration */
  readonly camera: CameraInfo;
  /** Of a rolling shutter, in seconds: across the image's width and down its height */
  readonly readout: Float64Array;
  readonly keyframes: readonly Keyframe[];
  /** A loop or a new scale has moved the whole map, and every keyframe is named */
  readonly is_correction: boolean;
}
export const KeyframeArray = messageType<KeyframeArray>(
  "kinegraph_msgs/msg/KeyframeArray",
  [
    "std_msgs/Header header",
    "sensor_msgs/CameraInfo camera",
    "float64[2] readout",
    "kinegraph_msgs/Keyframe[] keyframes",
    "bool is_correction",
  ],
  [Header, CameraInfo, Keyframe],
);

/** How a map's own unit and axes were tied to metres and to gravity. */
export interface MapScale {
  readonly header: Header;
  readonly map_id: number;
  /** If not, metres_per_unit is a placeholder */
  readonly is_metric: boolean;
  readonly metres_per_unit: number;
  /** The standard deviation of all lengths, as a ratio; infinite unless is_metric */
  readonly relative_sigma: number;
  /** Of given_stature or population_stature, ground, contacts, stride */
  readonly sources: readonly string[];
  /** ground, bodies, or camera for a mere guess that the camera was held level */
  readonly up_source: string;
}
export const MapScale = messageType<MapScale>(
  "kinegraph_msgs/msg/MapScale",
  [
    "std_msgs/Header header",
    "uint32 map_id",
    "bool is_metric",
    "float64 metres_per_unit",
    "float64 relative_sigma",
    "string[] sources",
    "string up_source",
  ],
  [Header],
);

/** One map, after the whole-run refinement. */
export interface MapSummary {
  readonly start: Time;
  readonly end: Time;
  readonly scale: MapScale;
  /** False if the camera only turned */
  readonly has_depth: boolean;
  readonly keyframes: number;
  /** When each was closed */
  readonly loops: readonly Time[];
  /** When tracking came back to this map */
  readonly relocalisations: readonly Time[];
  /** The median, in pixels */
  readonly reprojection_error: number;
  /** In pixels */
  readonly focal_length: number;
  /** As a ratio; 0 for a calibrated camera */
  readonly focal_sigma: number;
}
export const MapSummary = messageType<MapSummary>(
  "kinegraph_msgs/msg/MapSummary",
  [
    "builtin_interfaces/Time start",
    "builtin_interfaces/Time end",
    "kinegraph_msgs/MapScale scale",
    "bool has_depth",
    "uint32 keyframes",
    "builtin_interfaces/Time[] loops",
    "builtin_interfaces/Time[] relocalisations",
    "float64 reprojection_error",
    "float64 focal_length",
    "float64 focal_sigma",
  ],
  [Time, MapScale],
);

/** The back end's answer to the keyframe with this stamp. Poses and lengths are in the front end's frame and unit. */
export interface MapUpdate {
  readonly header: Header;
  /** The keyframe's adjusted pose */
  readonly camera: Pose;
  /** The factor on the focal length that the camera was given */
  readonly zoom: number;
  /** The time that a rolling shutter takes across the image and down it, in seconds */
  readonly readout: Float64Array;
  /** False while every landmark lies at infinity */
  readonly has_depth: boolean;
  /** The length of the front end's unit in the map's. Loops and relocalisation change it */
  readonly map_units_per_unit: number;
  /** The features that are landmarks */
  readonly ids: Uint32Array;
  /** x, y, z for each. A landmark lies at origin + direction / inverse_depth */
  readonly origins: Float64Array;
  /** x, y, z for each */
  readonly directions: Float64Array;
  readonly inverse_depths: Float64Array;
  readonly inverse_depth_sigmas: Float64Array;
  /** The features that are not fixed points of the scene */
  readonly rejected_ids: Uint32Array;
}
export const MapUpdate = messageType<MapUpdate>(
  "kinegraph_msgs/msg/MapUpdate",
  [
    "std_msgs/Header header",
    "geometry_msgs/Pose camera",
    "float64 zoom",
    "float64[2] readout",
    "bool has_depth",
    "float64 map_units_per_unit",
    "uint32[] ids",
    "float64[] origins",
    "float64[] directions",
    "float64[] inverse_depths",
    "float64[] inverse_depth_sigmas",
    "uint32[] rejected_ids",
  ],
  [Header, Pose],
);

/** Something that the user should know about this moment of the run. */
export interface Notice {
  readonly header: Header;
  /** INFO, WARNING or ERROR */
  readonly level: number;
  readonly text: string;
}
export const Notice = {
  ...messageType<Notice>(
    "kinegraph_msgs/msg/Notice",
    ["uint8 INFO=0", "uint8 WARNING=1", "uint8 ERROR=2", "std_msgs/Header header", "uint8 level", "string text"],
    [Header],
  ),
  INFO: 0,
  WARNING: 1,
  ERROR: 2,
} as const;

/** What the motion model expects of one person at the next frame. Sigmas are standard deviations. */
export interface PredictedBody {
  /** As they were last seen */
  readonly last: Body;
  readonly last_seen: Time;
  /** In seconds after last_seen */
  readonly horizon: number;
  /** The 47 joint angles, in radians */
  readonly posture: Float32Array;
  readonly posture_sigmas: Float32Array;
  /** Of the pelvis, in metres, in the frame of the last pelvis */
  readonly step: Vector3;
  readonly step_sigmas: Vector3;
  /** Of the pelvis, as a rotation vector in the same frame */
  readonly turn: Vector3;
  readonly turn_sigmas: Vector3;
  /** The probabilities that the left heel, left ball, right heel and right ball are planted */
  readonly contacts: Float32Array;
}
export const PredictedBody = messageType<PredictedBody>(
  "kinegraph_msgs/msg/PredictedBody",
  [
    "kinegraph_msgs/Body last",
    "builtin_interfaces/Time last_seen",
    "float64 horizon",
    "float32[] posture",
    "float32[] posture_sigmas",
    "geometry_msgs/Vector3 step",
    "geometry_msgs/Vector3 step_sigmas",
    "geometry_msgs/Vector3 turn",
    "geometry_msgs/Vector3 turn_sigmas",
    "float32[] contacts",
  ],
  [Body, Time, Vector3],
);

/** Everyone who was seen within the last second, predicted from the bodies up to this stamp. */
export interface PredictedBodyArray {
  readonly header: Header;
  readonly bodies: readonly PredictedBody[];
}
export const PredictedBodyArray = messageType<PredictedBodyArray>(
  "kinegraph_msgs/msg/PredictedBodyArray",
  ["std_msgs/Header header", "kinegraph_msgs/PredictedBody[] bodies"],
  [Header, PredictedBody],
);

/** The whole run as refined at its end. The camera's path and the map points go out beside it, on their own topics. */
export interface RunResult {
  readonly header: Header;
  /** If false there are no people here, and the causal estimate is the result */
  readonly is_refined: boolean;
  readonly maps: readonly MapSummary[];
  /** With the estimated focal length, if it had no calibration */
  readonly camera: CameraInfo;
  readonly people: readonly BodyArray[];
  /** The ground's forces at the stamps of people. Empty unless the physics corrected them */
  readonly contacts: readonly ContactArray[];
}
export const RunResult = messageType<RunResult>(
  "kinegraph_msgs/msg/RunResult",
  [
    "std_msgs/Header header",
    "bool is_refined",
    "kinegraph_msgs/MapSummary[] maps",
    "sensor_msgs/CameraInfo camera",
    "kinegraph_msgs/BodyArray[] people",
    "kinegraph_msgs/ContactArray[] contacts",
  ],
  [Header, MapSummary, CameraInfo, BodyArray, ContactArray],
);

/** One person in one image, with a first fit of the body. */
export interface SeenBody {
  /** A tracklet: the same while the person is followed without a break. Body.id lasts */
  readonly id: number;
  /** u, v of COCO's 17 keypoints, then of the left and right heel and the left and right toe */
  readonly keypoints: Float32Array;
  /** From 0 to 1, for each keypoint */
  readonly confidences: Float32Array;
  /** The network's guess at x, y, z of each keypoint about the hips, in metres; may be empty */
  readonly lifted: Float32Array;
  /** For each of 7 body parts, the share seen, and 3 means and 3 variances of its colour; may be empty */
  readonly appearance: Float32Array;
  /** Whether someone nearer covers part of them */
  readonly is_occluded: boolean;
  /** In the optical frame, for a person 1.71 m tall */
  readonly pelvis: Pose;
  /** The 47 joint angles, in radians */
  readonly posture: Float32Array;
}
export const SeenBody = messageType<SeenBody>(
  "kinegraph_msgs/msg/SeenBody",
  [
    "uint32 id",
    "float32[] keypoints",
    "float32[] confidences",
    "float32[] lifted",
    "float32[] appearance",
    "bool is_occluded",
    "geometry_msgs/Pose pelvis",
    "float32[] posture",
  ],
  [Pose],
);

/** Everyone in one image. */
export interface SeenBodyArray {
  readonly header: Header;
  readonly bodies: readonly SeenBody[];
}
export const SeenBodyArray = messageType<SeenBodyArray>(
  "kinegraph_msgs/msg/SeenBodyArray",
  ["std_msgs/Header header", "kinegraph_msgs/SeenBody[] bodies"],
  [Header, SeenBody],
);

/** One worn IMU, calibrated to its bone. */
export interface SegmentReading {
  /** Such as left_forearm */
  readonly segment: string;
  /** World from bone. The identity is a T-pose that faces +x */
  readonly orientation: Quaternion;
  /** In the world, without gravity, in m/s² */
  readonly free_acceleration: Vector3;
  /** The sensor is silent, and this reading is made up from its last ones and from the other sensors */
  readonly is_bridged: boolean;
}
export const SegmentReading = messageType<SegmentReading>(
  "kinegraph_msgs/msg/SegmentReading",
  [
    "string segment",
    "geometry_msgs/Quaternion orientation",
    "geometry_msgs/Vector3 free_acceleration",
    "bool is_bridged",
  ],
  [Quaternion, Vector3],
);

/** All of a wearer's IMUs at one time, on their own clock. Their world has z up, and any heading. */
export interface SuitFrame {
  readonly header: Header;
  readonly readings: readonly SegmentReading[];
}
export const SuitFrame = messageType<SuitFrame>(
  "kinegraph_msgs/msg/SuitFrame",
  ["std_msgs/Header header", "kinegraph_msgs/SegmentReading[] readings"],
  [Header, SegmentReading],
);

/** A coloured mesh of triangles, which run anticlockwise seen from free space. */
export interface SurfaceMesh {
  readonly header: Header;
  /** x, y, z of each vertex */
  readonly positions: Float32Array;
  /** Red, green and blue of each vertex */
  readonly colours: Uint8Array;
  /** Three vertices each */
  readonly triangles: Uint32Array;
}
export const SurfaceMesh = messageType<SurfaceMesh>(
  "kinegraph_msgs/msg/SurfaceMesh",
  ["std_msgs/Header header", "float32[] positions", "uint8[] colours", "uint32[] triangles"],
  [Header],
);

/** What was estimated of a head camera, its wearer and their IMUs. A sigma is infinite while its value is only assumed. */
export interface WearerCalibration {
  readonly header: Header;
  /** If not, the path comes from the IMUs alone, and drifts */
  readonly has_camera: boolean;
  /** What the video shows at t, the IMUs stamp t + imu_lag, in seconds */
  readonly imu_lag: number;
  readonly imu_lag_sigma: number;
  /** The optical frame in the head joint's */
  readonly mount: Pose;
  /** In radians */
  readonly mount_rotation_sigma: number;
  /** In metres */
  readonly mount_position_sigma: number;
  /** In metres */
  readonly stature: number;
  readonly stature_sigma: number;
  /** When each map was tied to the body */
  readonly initialisations: readonly Time[];
  /** The spans in which the IMUs alone carried the pose */
  readonly blind_starts: readonly Time[];
  /** One fewer than the starts while the last span goes on */
  readonly blind_ends: readonly Time[];
}
export const WearerCalibration = messageType<WearerCalibration>(
  "kinegraph_msgs/msg/WearerCalibration",
  [
    "std_msgs/Header header",
    "bool has_camera",
    "float64 imu_lag",
    "float64 imu_lag_sigma",
    "geometry_msgs/Pose mount",
    "float64 mount_rotation_sigma",
    "float64 mount_position_sigma",
    "float64 stature",
    "float64 stature_sigma",
    "builtin_interfaces/Time[] initialisations",
    "builtin_interfaces/Time[] blind_starts",
    "builtin_interfaces/Time[] blind_ends",
  ],
  [Header, Pose, Time],
);
