import { all } from "../../lib/graph/inputs.ts";
import { defineNode } from "../../lib/graph/node.ts";
import * as topics from "../../nodes/topics.ts";

/** Takes what an estimator would, and must never be reached. */
export const imageAndSuit = defineNode({
  name: "image_and_suit",
  inputs: { images: all(topics.image), frames: all(topics.suit) },
  create: () => ({
    step() {
      throw new Error("the run has started");
    },
  }),
});
