import { secondsToNs } from "../lib/base/time.ts";
import type { BagFrame } from "../lib/formats/bag/bag-camera.ts";
import { BagSensors } from "../lib/formats/bag/bag-sensors.ts";
import { sensorOf } from "../lib/formats/bag/imu-topics.ts";
import { adaptCalibration } from "../lib/formats/calibration/adapt.ts";
import { readCalibration } from "../lib/formats/calibration/calibration-file.ts";
import { checkSensorNames } from "../lib/formats/imu/settings.ts";
import { DEFAULT_MAX_SIDE_PX } from "../lib/formats/video/frame-source.ts";
import { toCameraInfo, toImage } from "../lib/graph/camera-messages.ts";
import { defineNode } from "../lib/graph/node.ts";
import { count, REQUIRED, real, text, textList, whole } from "../lib/graph/parameters.ts";
import { header } from "../lib/graph/stamps.ts";
import { type SensorTopics, sensorTopics } from "./messages/imu.ts";
import * as topics from "./topics.ts";

const CAMERA = { image: topics.image, cameraInfo: topics.cameraInfo };

function outputsFor(sensors: readonly string[]): typeof CAMERA & SensorTopics {
  if (sensors.length > 0) checkSensorNames(sensors);
  return { ...CAMERA, ...sensorTopics(sensors) };
}

export const player = defineNode({
  name: "player",
  params: {
    bag: text(REQUIRED, "An MCAP file, a rosbag2 folder or a ROS 1 bag"),
    imageTopic: text(undefined, "Which camera, if the bag holds several"),
    infoTopic: text(undefined, "Its CameraInfo, if that does not lie beside the images"),
    imus: textList([], "The IMUs to play on imu/NAME/data, each as NAME or NAME=TOPIC"),
    imuOffsetS: real(0, "Added to the IMUs' stamps, for a known difference from the camera's clock", "s"),
    calib: text(undefined, "A calibration file, in place of the bag's CameraInfo"),
    calibCamera: whole(0, "Which camera of a calibration file that holds several"),
    maxSidePx: count(DEFAULT_MAX_SIDE_PX, "Larger frames are decoded at this longer side", "px"),
    frameId: text("camera_optical", "The camera's optical frame"),
  },
  outputs: ({ imus }) => outputsFor(imus.map(sensorOf)),
  create: async ({ params, publish, loan, warn, status }) => {
    const { bag, calib, calibCamera, frameId } = params;
    const fromFile = calib === undefined ? undefined : readCalibration(calib, calibCamera);
    const sensors = await BagSensors.open(bag, { ...params, imuOffsetNs: secondsToNs(params.imuOffsetS), warn });
    const { camera } = sensors;
    if (camera) status("image_topic", camera.topics.image.name);
    const publishFrame = ({ stampNs, image, shape }: BagFrame): void => {
      const calibration = fromFile ?? camera?.calibration;
      const intrinsics = calibration && adaptCalibration(calibration, shape, image, calib ?? bag, warn);
      const data = loan(image.data.length);
      data.set(image.data);
      publish.image(toImage(header(stampNs, frameId), { ...image, data }));
      publish.cameraInfo(toCameraInfo(header(stampNs, frameId), intrinsics ?? image));
    };
    return {
      get total() {
        // How many stamps IMUs share is not known beforehand.
        return camera && params.imus.length === 0 ? camera.topics.image.count - camera.dropped : undefined;
      },
      async next() {
        const instant = await sensors.read();
        if (camera) status("dropped_frames", camera.dropped);
        if (instant?.frame) publishFrame(instant.frame);
        for (const [sensor, message, field] of instant?.samples ?? []) {
          publish[`imu/${sensor}`](message);
          if (field) publish[`mag/${sensor}`](field);
        }
        return instant?.stampNs;
      },
      dispose: () => sensors.close(),
    };
  },
});
