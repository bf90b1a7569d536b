import * as mat3 from "../lib/geometry/mat3.ts";
import * as vec3 from "../lib/geometry/vec3.ts";
import { fromPoint, fromQuaternionMessage } from "../lib/graph/geometry-messages.ts";
import { all } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { stampOf } from "../lib/graph/stamps.ts";
import { memberOf, type Topic } from "../lib/graph/topic.ts";
import { freeAccelerationOf, type Motion } from "../lib/inertial/motion-sample.ts";
import { Resampler } from "../lib/inertial/resampler.ts";
import { SUIT_RATE_HZ, SUIT_SEGMENTS } from "../lib/inertial/suit.ts";
import type { Imu } from "../msgs/generated/sensor_msgs.ts";
import { toSuitFrame } from "./messages/inertial.ts";
import * as topics from "./topics.ts";

export const imuSuit = defineNode({
  name: "imu_suit",
  inputs: Object.fromEntries(SUIT_SEGMENTS.map((name) => [name, all(memberOf(topics.imu, name) as Topic<Imu>)])),
  outputs: { suit: topics.suit },
  create: ({ publish }) => {
    const resampler = new Resampler(SUIT_SEGMENTS.length, SUIT_RATE_HZ);
    const held: Motion[] = SUIT_SEGMENTS.map(() => ({ R_world_body: mat3.IDENTITY, freeAcceleration: vec3.ZERO }));
    return {
      step(inputs) {
        for (const [at, name] of SUIT_SEGMENTS.entries()) {
          for (const { header, orientation, linear_acceleration } of inputs[name]) {
            const R_world_body = fromQuaternionMessage(orientation);
            const freeAcceleration = freeAccelerationOf(R_world_body, fromPoint(linear_acceleration));
            resampler.add(at, { stampNs: stampOf(header), R_world_body, freeAcceleration });
          }
        }
        for (const { stampNs, motions } of resampler.take()) {
          const readings = motions.map((motion, at) => {
            held[at] = motion ?? { ...held[at], freeAcceleration: vec3.ZERO };
            return {
              R_world_bone: held[at].R_world_body,
              freeAcceleration: held[at].freeAcceleration,
              isBridged: !motion,
            };
          });
          publish.suit(toSuitFrame({ stampNs, readings }));
        }
      },
    };
  },
});
