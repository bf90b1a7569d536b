/** What stereo compares: each pixel's departure from its surroundings, in units of their contrast. */
import { createStereoModule } from "../kernels/stereo.ts";

/** Contrast below this many grey levels is mostly noise, and is not stretched to full strength. */
export const NOISE_LEVELS = 3;
/** The finest detail differs from view to view, with blur and aliasing. This share goes to each pixel beside. */
export const BLUR = 0.125;

export class Texturer {
  private readonly module = createStereoModule();

  /** NaN marks a grey level that is not known. Its byte is 0, as are those within two pixels of it or of the border. */
  textureOf(grey: Float32Array, width: number, height: number): Uint8Array {
    const { module } = this;
    module.reset();
    const [from, to] = [module.allocate(4 * grey.length), module.allocate(grey.length)];
    module.floats.set(grey, from / 4);
    module.functions.normalise(from, width, height, BLUR, NOISE_LEVELS, to);
    return new Uint8Array(module.buffer, to, grey.length).slice();
  }
}
