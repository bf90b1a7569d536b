/** The frames of a video file. */
import type { ImageSize } from "../../base/image.ts";
import type { DecodedFrame, Decoder } from "./decoder.ts";
import { inputArguments } from "./ffmpeg.ts";
import { FramePipe } from "./frame-pipe.ts";
import { decodedSize, type FrameShape } from "./frame-shape.ts";
import type { Video } from "./probe.ts";

/** Headers round a video's length, and count the time for which its last frame shows. */
const DURATION_SLACK_S = 1;

export class VideoDecoder implements Decoder {
  readonly shape: FrameShape;
  readonly size: ImageSize;
  readonly expectedFrames: number | undefined;
  readonly durationS: number | undefined;
  private readonly video: Video;
  private readonly pipe: FramePipe;
  private hasEnded = false;
  private firstNs: bigint | undefined;
  private lastS = 0;
  private count = 0;

  constructor(video: Video, maxSidePx: number) {
    this.video = video;
    this.shape = video.shape;
    this.size = decodedSize(video.shape, maxSidePx);
    this.expectedFrames = video.durationS && video.fps ? Math.round(video.durationS * video.fps) : undefined;
    this.durationS = video.durationS;
    this.pipe = new FramePipe(video, inputArguments(video.path), this.size);
  }

  async read(pixels: Uint8Array): Promise<DecodedFrame | undefined> {
    const frame = await this.pipe.read(pixels);
    if (!frame) {
      this.hasEnded = true;
      return undefined;
    }
    const index = this.count++;
    if (frame.stampNs === undefined) return { index };
    this.firstNs ??= frame.stampNs;
    this.lastS = Number(frame.stampNs) / 1e9;
    return { index, stampNs: frame.stampNs - this.firstNs };
  }

  damage(): string | undefined {
    const { path, durationS = 0, fps = 1, hasOtherStreams } = this.video;
    const { firstFault } = this.pipe;
    const missingS = this.hasEnded ? durationS - this.lastS - 1 / fps : 0;
    // With a fault on record, two missing frames are proof. Without one, a longer sound track would look the same.
    const isCut = firstFault ? missingS > 2 / fps : missingS > DURATION_SLACK_S && !hasOtherStreams;
    if (isCut) {
      const times = `${this.lastS.toFixed(2)} s of ${durationS.toFixed(2)} s`;
      return `${path}: the video is cut short at ${times}. Its first ${this.count} frames are used.`;
    }
    if (!firstFault) return undefined;
    return `${path}: the video is damaged or cut short (${firstFault}). The frames that could be decoded are used.`;
  }

  close(): Promise<void> {
    return this.pipe.close();
  }
}
