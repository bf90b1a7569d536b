import { all } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { Poser } from "../lib/inertial/poser.ts";
import { fromSuitFrame, toInertialPose } from "./messages/inertial.ts";
import * as topics from "./topics.ts";

export const inertialPoser = defineNode({
  name: "inertial_poser",
  inputs: { suit: all(topics.suit) },
  outputs: { pose: topics.inertialPose },
  create: async ({ publish }) => {
    const poser = await Poser.create();
    return {
      async step({ suit }) {
        for (const frame of suit) publish.pose(toInertialPose(await poser.next(fromSuitFrame(frame))));
      },
      dispose: () => poser.close(),
    };
  },
});
