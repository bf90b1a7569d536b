/** What each of a server's channels is to the page. Types decide, so that any namespace and any robot's topics serve. */
import type { ChannelInfo } from "../../../lib/foxglove/protocol.ts";

/** Older servers leave out the schema's encoding. */
export type Channel = Omit<ChannelInfo, "schemaEncoding"> & { readonly schemaEncoding?: string };

const ROLE_OF_TYPE = {
  "sensor_msgs/Image": "picture",
  "sensor_msgs/CompressedImage": "picture",
  "sensor_msgs/CameraInfo": "calibration",
  "sensor_msgs/PointCloud2": "cloud",
  "nav_msgs/Path": "path",
  "nav_msgs/Odometry": "pose",
  "geometry_msgs/PoseStamped": "pose",
  "geometry_msgs/PoseWithCovarianceStamped": "pose",
  "tf2_msgs/TFMessage": "transforms",
  "diagnostic_msgs/DiagnosticArray": "diagnostics",
  "kinegraph_msgs/BodyArray": "bodies",
  "kinegraph_msgs/SeenBodyArray": "keypoints",
  "kinegraph_msgs/MapScale": "scale",
  "kinegraph_msgs/MapUpdate": "zoom",
  "kinegraph_msgs/SurfaceMesh": "denseMap",
  "kinegraph_msgs/ContactArray": "forces",
  "kinegraph_msgs/WearerCalibration": "wearer",
  "grid_map_msgs/GridMap": "grid",
} as const;

export type Role = (typeof ROLE_OF_TYPE)[keyof typeof ROLE_OF_TYPE] | "cameraPose" | "corrected";

/** These take megabytes a second, and the server sends them only to those who ask. */
const BULKY_TYPE = /\/(Image|CompressedImage|RawImage|CompressedVideo|SceneUpdate|MarkerArray)$/;

/** Such as `sensor_msgs/Image`. */
export function typeOf({ schemaName }: Channel): string {
  return schemaName.replace("/msg/", "/");
}

/** Undefined for a channel that the page cannot read or has no use for. */
export function roleOf(channel: Channel): Role | undefined {
  const { encoding, schema, schemaEncoding = "ros2msg", topic } = channel;
  const type = typeOf(channel);
  if (encoding !== "cdr" || schemaEncoding !== "ros2msg" || !schema || !Object.hasOwn(ROLE_OF_TYPE, type))
    return undefined;
  if (type === "kinegraph_msgs/BodyArray" && topic.endsWith("/corrected")) return "corrected";
  const isCamera = type === "geometry_msgs/PoseStamped" && topic.endsWith("/camera/pose");
  return isCamera ? "cameraPose" : ROLE_OF_TYPE[type as keyof typeof ROLE_OF_TYPE];
}

/** Whether the 3D view can draw it. */
export function isSpatial(channel: Channel): boolean {
  return ["cloud", "path", "pose", "cameraPose", "transforms", "bodies", "denseMap", "grid"].includes(
    roleOf(channel) ?? "",
  );
}

/** The dense surface as a cloud is bulky too, if the server has it as a mesh. */
export function isBulky(channel: Channel, channels: readonly Channel[]): boolean {
  const isSurface = channel.topic.endsWith("/map/surface") && channels.some((other) => roleOf(other) === "denseMap");
  return isSurface || BULKY_TYPE.test(typeOf(channel));
}

/** The best first: pictures before depth, colour before grey, and compressed before raw. */
export function picturesOf(channels: readonly Channel[]): Channel[] {
  const faults = ({ topic, schemaName }: Channel): number =>
    4 * Number(/depth/i.test(topic)) + 2 * Number(!/colou?r|rgb/i.test(topic)) + Number(schemaName.endsWith("/Image"));
  return channels.filter((channel) => roleOf(channel) === "picture").sort((a, b) => faults(a) - faults(b));
}

/** By ROS's convention it is the `camera_info` beside the images. */
export function calibrationTopicOf(picture: Channel): string {
  return picture.topic.replace(/\/compressed$/, "").replace(/[^/]*$/, "camera_info");
}
