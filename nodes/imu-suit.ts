import { fromImu } from "../lib/formats/imu/imu-message.ts";
import { all, type Input, latest } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { choice, nonNegative, positive, textList } from "../lib/graph/parameters.ts";
import { memberOf } from "../lib/graph/topic.ts";
import { POSES } from "../lib/inertial/bone-frames.ts";
import { CALIBRATION_MODES } from "../lib/inertial/calibrator.ts";
import { parseForwardAxes } from "../lib/inertial/mounting.ts";
import { SUIT_RATE_HZ, SUIT_SEGMENTS, type SuitFrame } from "../lib/inertial/suit.ts";
import { SuitAssembler } from "../lib/inertial/suit-assembler.ts";
import type { Imu, MagneticField } from "../msgs/generated/sensor_msgs.ts";
import { toSuitFrame } from "./messages/inertial.ts";
import * as topics from "./topics.ts";

const INPUTS = Object.fromEntries(
  SUIT_SEGMENTS.flatMap((segment): [string, Input][] => [
    [`imu/${segment}`, all(memberOf(topics.imu, segment))],
    [`mag/${segment}`, latest(memberOf(topics.magneticField, segment))],
  ]),
) as Record<`imu/${string}`, Input<readonly Imu[]>> & Record<`mag/${string}`, Input<MagneticField | undefined>>;

export const imuSuit = defineNode({
  name: "imu_suit",
  params: {
    calibration: choice(
      CALIBRATION_MODES,
      "auto",
      "Whether to calibrate sensors to bones; auto does unless they look like bones",
    ),
    pose: choice(["auto", ...POSES], "auto", "The still pose to calibrate on"),
    forwardAxes: textList(
      [],
      "Sensors' axes that point forward in that pose, as pelvis=-z; by default the first steps tell",
    ),
    maxWaitS: positive(30, "A recording that needs calibrating must hold a still pose within this time", "s"),
    holdS: nonNegative(15, "After the still pose, a recording's frames wait this long for the first steps", "s"),
    filter: choice(
      ["auto", "always"],
      "auto",
      "Whether to compute orientations; auto does for sensors that report none",
    ),
  },
  inputs: INPUTS,
  outputs: { suit: topics.suit },
  create: ({ params, publish, warn, status, isLive, signal }) => {
    const suit = new SuitAssembler({
      ...params,
      segments: SUIT_SEGMENTS,
      rateHz: SUIT_RATE_HZ,
      mode: params.calibration,
      pose: params.pose === "auto" ? undefined : params.pose,
      forwardAxes: parseForwardAxes(SUIT_SEGMENTS, params.forwardAxes),
      isAlwaysFiltered: params.filter === "always",
      warn,
      status,
      isLive,
    });
    const send = (frames: readonly SuitFrame[]): void => {
      for (const frame of frames) publish.suit(toSuitFrame(frame));
    };
    return {
      step(inputs) {
        const samples = SUIT_SEGMENTS.flatMap((segment, sensor) =>
          inputs[`imu/${segment}`].map((imu) => ({ sensor, ...fromImu(imu, inputs[`mag/${segment}`]) })),
        );
        send(suit.add(samples));
      },
      finish: () => send(suit.finish(signal.aborted)),
    };
  },
});
