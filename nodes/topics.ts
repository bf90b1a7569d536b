/** The topics and frames that nodes share. A topic without a leading slash moves with the node's namespace. */
import { topic, topicFamily } from "../lib/graph/topic.ts";
import { ImageAnnotations, SceneUpdate } from "../msgs/generated/foxglove_msgs.ts";
import { PoseStamped } from "../msgs/generated/geometry_msgs.ts";
import { GridMap } from "../msgs/generated/grid_map_msgs.ts";
import { IdsList, NormalizedRegionOfInterest2D, Skeleton2D } from "../msgs/generated/hri_msgs.ts";
import {
  BodyArray,
  ContactArray,
  FeatureFrame,
  InertialPose,
  KeyframeArray,
  MapScale,
  MapUpdate,
  PredictedBodyArray,
  RunResult,
  SeenBodyArray,
  SuitFrame,
  SurfaceMesh,
  WearerCalibration,
} from "../msgs/generated/kinegraph_msgs.ts";
import { Odometry, Path } from "../msgs/generated/nav_msgs.ts";
import { CameraInfo, CompressedImage, Image, Imu, MagneticField, PointCloud2 } from "../msgs/generated/sensor_msgs.ts";
import { TFMessage } from "../msgs/generated/tf2_msgs.ts";
import { Detection2DArray, Detection3DArray } from "../msgs/generated/vision_msgs.ts";
import { MarkerArray } from "../msgs/generated/visualization_msgs.ts";

export const FRAMES = { map: "map", odom: "odom", base: "base_link", suit: "imu_world" } as const;

/** Encoded as `rgb8`, in loaned memory. */
export const image = topic("camera/image_raw", Image, "sensor");
export const compressedImage = topic("camera/image_raw/compressed", CompressedImage, "sensor");
/** A `k` of all zeros means that the camera is not calibrated. */
export const cameraInfo = topic("camera/camera_info", CameraInfo, "sensor");
/** Empty on the frames where the detector does not run. */
export const detections = topic("camera/detections", Detection2DArray);
export const seenBodies = topic("camera/bodies", SeenBodyArray);
/** The same people, in every tracked frame, with the ids that they have on `humans/bodies` in place of tracklets. */
export const identifiedBodies = topic("camera/identified_bodies", SeenBodyArray);

/** One topic for each sensor, as in `/imu/pelvis/data`. */
export const imu = topicFamily("imu/{id}/data", Imu, "sensor");
/** Beside the samples of a sensor that has a magnetometer. */
export const magneticField = topicFamily("imu/{id}/mag", MagneticField, "sensor");
export const suit = topic("wearer/suit", SuitFrame);
export const inertialPose = topic("wearer/inertial_pose", InertialPose);
export const wearerCalibration = topic("wearer/calibration", WearerCalibration, "latched");

/** A range sensor's clouds, in any frame. */
export const points = topic("points", PointCloud2, "sensor");
/** The robot that carries it, in the frame of `map/surface`. */
export const basePose = topic("base/pose", PoseStamped);

export const features = topic("slam/features", FeatureFrame);
export const mapUpdate = topic("slam/map_update", MapUpdate);
/** In `map`, once it is metric. At the end, every keyframe as refined. */
export const keyframes = topic("slam/keyframes", KeyframeArray);

export const odometry = topic("odom", Odometry);
/** The optical frame in `map`, for every tracked frame. */
export const cameraPose = topic("camera/pose", PoseStamped);
/** The optical frame in `map`: the latest keyframes while running, and every tracked frame at the end. */
export const path = topic("path", Path);
export const mapPoints = topic("map/points", PointCloud2);
/** The dense surface round the camera while running, and all of it at the end. */
export const mapSurface = topic("map/surface", PointCloud2);
export const mapMesh = topic("map/mesh", SurfaceMesh, "latched");
export const mapScale = topic("map/scale", MapScale, "latched");
/** The ground round the body or the robot, in the layers `elevation` and `variance`. */
export const elevationMap = topic("elevation_map", GridMap);
export const bodies = topic("humans/bodies", BodyArray);
export const predictedBodies = topic("humans/predicted", PredictedBodyArray);
export const correctedBodies = topic("humans/corrected", BodyArray);
export const contacts = topic("humans/contacts", ContactArray);
export const vehicles = topic("vehicles", Detection3DArray);
export const result = topic("result", RunResult, "latched");
/** The same, with the people corrected by the physics. */
export const correctedResult = topic("result/corrected", RunResult, "latched");

/** REP 155. */
export const trackedBodies = topic("humans/bodies/tracked", IdsList);
export const bodyRegion = topicFamily("humans/bodies/{id}/roi", NormalizedRegionOfInterest2D);
export const bodySkeleton = topicFamily("humans/bodies/{id}/skeleton2d", Skeleton2D);
export const bodyImage = topicFamily("humans/bodies/{id}/cropped", Image);

/** For Foxglove and RViz. Each message holds all that its topic shows. */
export const annotations = topic("camera/annotations", ImageAnnotations);
export const bodiesScene = topic("scene/bodies", SceneUpdate);
export const vehiclesScene = topic("scene/vehicles", SceneUpdate);
export const cameraScene = topic("scene/camera", SceneUpdate);
export const pathScene = topic("scene/path", SceneUpdate, "latched");
export const mapScene = topic("scene/map", SceneUpdate, "latched");
export const surfaceScene = topic("scene/surface", SceneUpdate, "latched");
export const elevationScene = topic("scene/elevation", SceneUpdate);
export const forcesScene = topic("scene/forces", SceneUpdate);
export const markers = topic("markers", MarkerArray);
export const surfaceMarkers = topic("markers/surface", MarkerArray, "latched");
export const elevationMarkers = topic("markers/elevation", MarkerArray);

export const tf = topic("/tf", TFMessage);
export const tfStatic = topic("/tf_static", TFMessage, "latched");
