import { InputError } from "../lib/base/errors.ts";
import type { ImageSize } from "../lib/base/image.ts";
import { adaptCalibration } from "../lib/formats/calibration/adapt.ts";
import { readCalibration } from "../lib/formats/calibration/calibration-file.ts";
import { DEFAULT_TIMEOUT_S } from "../lib/formats/live/connection.ts";
import { isLiveCamera } from "../lib/formats/video/camera-input.ts";
import { DEFAULT_MAX_SIDE_PX, openFrameSource } from "../lib/formats/video/frame-source.ts";
import { type FrameFormat, LiveCamera } from "../lib/formats/video/live-camera.ts";
import type { Intrinsics } from "../lib/geometry/camera.ts";
import { toCameraInfo, toImage } from "../lib/graph/camera-messages.ts";
import { defineNode, type NodeContext, type Source } from "../lib/graph/node.ts";
import { choice, count, flag, positive, REQUIRED, text, whole } from "../lib/graph/parameters.ts";
import { header } from "../lib/graph/stamps.ts";
import * as topics from "./topics.ts";

const PARAMS = {
  video: text(REQUIRED, "A video file, a folder of images, a V4L2 device or the address of a stream"),
  times: text(undefined, "A file with one stamp for each frame, in place of the recording's own"),
  fps: positive(undefined, "A steady rate in place of a recording's own stamps, or the rate to ask of a device", "Hz"),
  calib: text(undefined, "A calibration file; without one, the focal length is estimated"),
  calibCamera: whole(0, "Which camera of a calibration file that holds several"),
  maxSidePx: count(DEFAULT_MAX_SIDE_PX, "Larger frames are decoded at this longer side", "px"),
  frameId: text("camera_optical", "The camera's optical frame"),
  ffmpeg: text(undefined, "The FFmpeg program; by default the system's, and failing that the bundled one"),
  captureSize: text(undefined, "The size to ask of a device, such as 640x480"),
  pixelFormat: text(undefined, "The format to ask of a device, such as mjpeg or yuyv422"),
  rtspTransport: choice(["tcp", "udp"], "tcp", "How an RTSP camera sends its frames"),
  timeoutS: positive(DEFAULT_TIMEOUT_S, "A live camera that is silent or behind for this long is reconnected", "s"),
  wait: flag(false, "Wait for a live camera that is absent at the start"),
};
const OUTPUTS = { image: topics.image, cameraInfo: topics.cameraInfo };

type Context = NodeContext<typeof PARAMS, typeof OUTPUTS>;
type Camera = Intrinsics | ImageSize;

function cameraOf({ params: { calib, calibCamera }, warn }: Context, { shape, size }: FrameFormat): Camera {
  return calib === undefined ? size : adaptCalibration(readCalibration(calib, calibCamera), shape, size, calib, warn);
}

function publishFrame({ params, publish }: Context, stampNs: bigint, camera: Camera, data: Uint8Array): void {
  publish.image(toImage(header(stampNs, params.frameId), { width: camera.width, height: camera.height, data }));
  publish.cameraInfo(toCameraInfo(header(stampNs, params.frameId), camera));
}

async function playRecording(context: Context): Promise<Source> {
  const { params, loan, warn, status } = context;
  const frames = await openFrameSource(params.video, { ...params, warn });
  try {
    const camera = cameraOf(context, frames);
    const [firstNs, lastNs] = frames.rangeNs;
    return {
      span: { name: params.times ?? params.video, firstNs, lastNs },
      get total(): number | undefined {
        return frames.expectedFrames;
      },
      async next(): Promise<bigint | undefined> {
        const data = loan(3 * camera.width * camera.height);
        const stampNs = await frames.read(data);
        status("dropped_frames", frames.dropped);
        if (stampNs !== undefined) publishFrame(context, stampNs, camera, data);
        return stampNs;
      },
      finish: () => frames.close(),
      dispose: () => frames.close(),
    };
  } catch (error) {
    await frames.close();
    throw error;
  }
}

async function captureLive(context: Context): Promise<Source> {
  const { params, loan, warn, status, signal } = context;
  if (params.times !== undefined) throw new InputError("a live camera stamps its own frames. Leave out --times.");
  const frames = await LiveCamera.open(params.video, { ...params, warn, status, signal });
  let camera: Camera | undefined;
  return {
    isLive: true,
    async next(): Promise<bigint | undefined> {
      const frame = await frames.read(loan);
      if (!frame) return undefined;
      camera ??= cameraOf(context, frame.format);
      status("dropped_frames", frames.dropped);
      publishFrame(context, frame.stampNs, camera, frame.data);
      return frame.stampNs;
    },
    dispose: () => frames.close(),
  };
}

export const cameraDriver = defineNode({
  name: "camera_driver",
  params: PARAMS,
  outputs: OUTPUTS,
  create: (context) => (isLiveCamera(context.params.video) ? captureLive(context) : playRecording(context)),
});
