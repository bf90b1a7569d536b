import sharp from "sharp";
import { Spool } from "../results/spool.ts";
import { EvenSample } from "./even-sample.ts";

/** Base64 makes this 20 MB of the page. */
const BUDGET_BYTES = 15e6;
/** The page shows the video no larger than this. */
const MAX_SIDE_PX = 960;
const SHRUNK_QUALITY = 75;

export interface ReportPicture {
  readonly stampNs: bigint;
  readonly jpeg: Uint8Array;
}

/** The video of a report, within a budget of bytes. A dropped frame leaves only its stamp. */
export class ReportFrames {
  private readonly sample: EvenSample<ReportPicture>;
  private readonly allStampsNs: Spool<bigint>;

  constructor(budgetBytes: number = BUDGET_BYTES, stampsNs: Spool<bigint> = new Spool()) {
    this.allStampsNs = stampsNs;
    this.sample = new EvenSample(budgetBytes);
  }

  /** The stamp of every frame that was added. */
  get stampsNs(): readonly bigint[] {
    return [...this.allStampsNs];
  }

  get pictures(): readonly ReportPicture[] {
    return this.sample.items;
  }

  /** Frames come in order of time. The bytes are copied, so they may be reused once the promise settles. */
  async add(
    stampNs: bigint,
    jpeg: Uint8Array,
    size: { readonly width: number; readonly height: number },
  ): Promise<void> {
    await this.allStampsNs.add(stampNs);
    if (!this.sample.wantsNext()) return;
    const bytes = Math.max(size.width, size.height) > MAX_SIDE_PX ? await shrink(jpeg) : Uint8Array.from(jpeg);
    this.sample.keep({ stampNs, jpeg: bytes }, bytes.length);
  }
}

function shrink(jpeg: Uint8Array): Promise<Uint8Array> {
  return sharp(jpeg).resize(MAX_SIDE_PX, MAX_SIDE_PX, { fit: "inside" }).jpeg({ quality: SHRUNK_QUALITY }).toBuffer();
}
