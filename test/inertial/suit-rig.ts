/** Runs samples through a suit, and compares what comes out. */
import { mean } from "../../lib/base/statistics.ts";
import type { ImuSample } from "../../lib/formats/imu/sample.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import { aboutVertical, headingOf } from "../../lib/inertial/heading.ts";
import { SUIT_SEGMENTS, type SuitFrame } from "../../lib/inertial/suit.ts";
import { SuitAssembler, type SuitOptions } from "../../lib/inertial/suit-assembler.ts";

export const DEG = 180 / Math.PI;

export const secondsOf = ({ stampNs }: { stampNs: bigint }) => Number(stampNs) / 1e9;

export function assemble(samples: readonly ImuSample[], options: Partial<SuitOptions> = {}) {
  const [warnings, status] = [[] as string[], {} as Record<string, unknown>];
  const { segments = SUIT_SEGMENTS as readonly string[] } = options;
  const suit = new SuitAssembler({
    segments,
    rateHz: 60,
    mode: "auto",
    pose: undefined,
    forwardAxes: segments.map(() => undefined),
    maxWaitS: 30,
    holdS: 15,
    isAlwaysFiltered: false,
    isLive: () => false,
    warn: (text) => warnings.includes(text) || warnings.push(text),
    status: (key, value) => Object.assign(status, { [key]: value }),
    ...options,
  });
  const delaysS: number[] = [];
  const frames = samples.flatMap((sample) => {
    const done = suit.add([{ ...sample, sensor: segments.indexOf(sample.sensor) }]);
    delaysS.push(...done.map((frame) => secondsOf(sample) - secondsOf(frame)));
    return done;
  });
  return { frames: [...frames, ...suit.finish()], delaysS, warnings, status };
}

/** Each bone's mean error in degrees, once the two worlds have the same heading. */
export function boneErrorsDeg(frames: readonly SuitFrame[], truth: readonly SuitFrame[]): number[] {
  const bone = (frame: SuitFrame, at: number) => frame.readings[at].R_world_bone;
  const turns = frames.map((frame, n) => mat3.multiply(bone(truth[n], 0), mat3.transpose(bone(frame, 0))));
  const R_true_world = aboutVertical(headingOf(turns.reduce((A, B) => mat3.addScaled(A, B, 1))));
  return frames[0].readings.map((_, at) =>
    mean(
      frames.map(
        (frame, n) => DEG * so3.angleBetween(mat3.multiply(R_true_world, bone(frame, at)), bone(truth[n], at)),
      ),
    ),
  );
}

/** As from sensors that fuse six axes on board, each in a world of its own. */
export function withOwnHeadings(samples: readonly ImuSample[]): ImuSample[] {
  return samples.map((sample) => {
    const turn = aboutVertical(2.1 * (SUIT_SEGMENTS as readonly string[]).indexOf(sample.sensor));
    const R = so3.fromQuaternion(sample.orientation ?? [0, 0, 0, 1]);
    return { ...sample, orientation: so3.toQuaternion(mat3.multiply(turn, R)) };
  });
}
