import type { ImageSize } from "../../base/image.ts";
import type { FrameShape } from "./frame-shape.ts";

export interface DecodedFrame {
  /** Its place in the recording, from 0. */
  readonly index: number;
  /** The stamp that the file stores with it, counted from the first frame. */
  readonly stampNs?: bigint;
}

/** The pixels of one kind of recording. `openFrameSource` adds the clock. */
export interface Decoder {
  readonly shape: FrameShape;
  /** The size of the frames that `read` gives. */
  readonly size: ImageSize;
  /** Exact for a folder, and the header's estimate for a video. */
  readonly expectedFrames: number | undefined;
  /** As a video's header claims. */
  readonly durationS?: number | undefined;
  /** Fills `pixels` with the next frame as RGB. Undefined at the end. */
  read(pixels: Uint8Array): Promise<DecodedFrame | undefined>;
  /** What could not be decoded so far, as one line for the user. */
  damage(): string | undefined;
  close(): Promise<void>;
}
