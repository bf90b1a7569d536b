/** The frames of a video or an image folder: upright, with square pixels, and with stamps that increase. */
import { accessSync, constants, statSync } from "node:fs";
import { InputError } from "../../base/errors.ts";
import type { ImageSize } from "../../base/image.ts";
import { accessInput } from "../../base/text.ts";
import { secondsToNs } from "../../base/time.ts";
import type { DecodedFrame, Decoder } from "./decoder.ts";
import type { FrameShape } from "./frame-shape.ts";
import { ImageDecoder, listImages } from "./image-folder.ts";
import { countFrames, probeVideo, type Video } from "./probe.ts";
import { keepIncreasing, toNanoseconds } from "./stamps.ts";
import { readTimesFile } from "./times-file.ts";
import { VideoDecoder } from "./video-decoder.ts";

export const DEFAULT_MAX_SIDE_PX = 1280;
/** What FFmpeg assumes of a stream that states no rate. */
const FALLBACK_FPS = 25;
/** A recorder that is stopped may lose this many frames or stamps. A larger difference means the wrong file. */
const MAX_COUNT_DIFFERENCE = 2;

export interface FrameSourceOptions {
  /** A file with each frame's stamp, in place of the recording's own. */
  readonly times?: string | undefined;
  /** A steady rate, in place of the recording's own stamps. */
  readonly fps?: number | undefined;
  /** Larger frames are decoded at this longer side. */
  readonly maxSidePx?: number | undefined;
  /** The FFmpeg program. By default the system's, and failing that the bundled one. */
  readonly ffmpeg?: string | undefined;
  readonly warn: (text: string) => void;
}

/** Gives a frame its stamp, or undefined to drop it. */
interface Clock {
  stampOf(frame: DecodedFrame): bigint | undefined;
  /** How many frames it has stamps for, if that is limited. */
  readonly length?: number;
  /** Its first and last stamps, if they are listed. */
  readonly rangeNs?: readonly [bigint, bigint | undefined];
}

function steadyClock(fps: number): Clock {
  return { stampOf: ({ index }) => BigInt(Math.round((index * 1e9) / fps)) };
}

function listedClock(stampsNs: readonly bigint[]): Clock {
  const kept = keepIncreasing(stampsNs);
  const stamps = kept.filter((stampNs) => stampNs !== undefined);
  return { stampOf: ({ index }) => kept[index], length: kept.length, rangeNs: [stamps[0], stamps.at(-1)] };
}

export class FrameSource {
  /** How the recording stores its frames, which a calibration refers to. */
  readonly shape: FrameShape;
  /** The size of the frames that `read` gives. */
  readonly size: ImageSize;
  /** Frames left out so far because their stamp repeated or went backwards. */
  dropped = 0;
  private readonly path: string;
  private readonly decoder: Decoder;
  private readonly clock: Clock;
  private readonly warn: (text: string) => void;
  private lastNs = -1n;
  private closing: Promise<void> | undefined;

  constructor(path: string, decoder: Decoder, clock: Clock, warn: (text: string) => void) {
    this.path = path;
    this.decoder = decoder;
    this.clock = clock;
    this.warn = warn;
    this.shape = decoder.shape;
    this.size = decoder.size;
  }

  /** For progress. A video's header may be a little off. */
  get expectedFrames(): number | undefined {
    const count = this.clock.length ?? this.decoder.expectedFrames;
    return count === undefined ? undefined : count - this.dropped;
  }

  /** The first stamp, and the last as far as it is known before decoding. */
  get rangeNs(): readonly [first: bigint, last: bigint | undefined] {
    const { expectedFrames: count, durationS } = this.decoder;
    const stampNs = durationS === undefined ? undefined : secondsToNs(durationS);
    const last = count === undefined ? undefined : { index: count - 1, ...(stampNs !== undefined && { stampNs }) };
    return this.clock.rangeNs ?? [0n, last && this.clock.stampOf(last)];
  }

  /** Fills `pixels`, which holds 3 bytes for each pixel of `size`, and returns the stamp. Undefined at the end. */
  async read(pixels: Uint8Array): Promise<bigint | undefined> {
    const bytes = 3 * this.size.width * this.size.height;
    if (pixels.length !== bytes) throw new RangeError(`a frame takes ${bytes} bytes, not ${pixels.length}`);
    while (!this.closing) {
      const frame = await this.decoder.read(pixels);
      if (!frame || frame.index === this.clock.length) break;
      const stampNs = this.clock.stampOf(frame);
      if (stampNs !== undefined && stampNs > this.lastNs) {
        this.lastNs = stampNs;
        return stampNs;
      }
      this.dropped++;
    }
    await this.close();
    return undefined;
  }

  /** Stops the decoder, and reports what was left out. It may be called again. */
  close(): Promise<void> {
    if (!this.closing) {
      const damage = this.decoder.damage();
      if (damage) this.warn(damage);
      const frames = this.dropped === 1 ? "1 frame" : `${this.dropped} frames`;
      if (this.dropped > 0) this.warn(`${this.path}: left out ${frames} whose stamp repeats or is out of order.`);
      this.closing = this.decoder.close();
    }
    return this.closing;
  }
}

function describeCounts(times: string | undefined, stamps: number, path: string, frames: number): string {
  return `${times} has ${stamps} stamps, and ${path} has ${frames} frames.`;
}

async function openFolder(path: string, given: Clock | undefined, options: FrameSourceOptions): Promise<FrameSource> {
  const { times, maxSidePx = DEFAULT_MAX_SIDE_PX, warn } = options;
  const { names, values } = listImages(path);
  const clock = given ?? (values && listedClock(toNanoseconds(values, undefined, path, warn)));
  if (!clock) throw new InputError(`${path}: the names of the images hold no stamps. Give --fps or --times.`);
  if (clock.length !== undefined && clock.length !== names.length) {
    throw new InputError(`${describeCounts(times, clock.length, path, names.length)} Give one stamp for each frame.`);
  }
  return new FrameSource(path, await ImageDecoder.open(path, names, maxSidePx), clock, warn);
}

function ownClock({ path, hasStamps, fps = FALLBACK_FPS }: Video, warn: (text: string) => void): Clock {
  if (hasStamps) return { stampOf: ({ stampNs }) => stampNs };
  warn(`${path}: the stream carries no stamps, so ${fps} frames/s is assumed. Give --fps or --times if that is wrong.`);
  return steadyClock(fps);
}

async function openVideo(path: string, given: Clock | undefined, options: FrameSourceOptions): Promise<FrameSource> {
  const { times, maxSidePx = DEFAULT_MAX_SIDE_PX, ffmpeg, warn } = options;
  const video = await probeVideo(path, ffmpeg);
  if (given?.length !== undefined) {
    const { count, isDamaged } = await countFrames(video);
    const counts = describeCounts(times, given.length, path, count);
    const isCut = isDamaged && count < given.length;
    if (Math.abs(count - given.length) > MAX_COUNT_DIFFERENCE && !isCut) {
      throw new InputError(`${counts} Give one stamp for each frame.`);
    }
    if (count !== given.length) warn(`${counts} They are paired from the start, and the rest is left out.`);
  }
  return new FrameSource(path, new VideoDecoder(video, maxSidePx), given ?? ownClock(video, warn), warn);
}

function givenClock({ times, fps, warn }: FrameSourceOptions): Clock | undefined {
  if (times === undefined) return fps === undefined ? undefined : steadyClock(fps);
  if (fps !== undefined) throw new InputError("--times and --fps both set the stamps. Give only one of them.");
  return listedClock(readTimesFile(times, warn));
}

/** Every fault that makes a recording useless is found here, before its first frame is read. */
export async function openFrameSource(path: string, options: FrameSourceOptions): Promise<FrameSource> {
  accessInput(path, () => accessSync(path, constants.R_OK));
  const file = statSync(path);
  if (file.isDirectory()) return openFolder(path, givenClock(options), options);
  if (!file.isFile()) throw new InputError(`${path}: expected a file, found a pipe or a socket. Record it to a file.`);
  if (file.size === 0) throw new InputError(`${path}: the file is empty. Check the path, or copy it again.`);
  return openVideo(path, givenClock(options), options);
}
