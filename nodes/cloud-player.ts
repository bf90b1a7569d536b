import { findCloudTopics, readCloudRecords } from "../lib/formats/bag/bag-clouds.ts";
import { BagReader } from "../lib/formats/bag/bag-reader.ts";
import { defineNode } from "../lib/graph/node.ts";
import { REQUIRED, text } from "../lib/graph/parameters.ts";
import * as topics from "./topics.ts";

export const cloudPlayer = defineNode({
  name: "cloud_player",
  params: {
    bag: text(REQUIRED, "An MCAP file, a rosbag2 folder or a ROS 1 bag"),
    cloudTopic: text(undefined, "Which clouds, if the bag holds several topics of them"),
    odometryTopic: text(undefined, "Which odometry, if the bag holds several"),
  },
  outputs: { cloud: topics.points, odometry: topics.odometry, tf: topics.tf, tfStatic: topics.tfStatic },
  create: async ({ params, publish, warn, status }) => {
    const bag = await BagReader.open(params.bag);
    try {
      const chosen = findCloudTopics(bag, params);
      const records = readCloudRecords(bag, chosen);
      const names = [chosen.cloud, chosen.odometry, ...chosen.tf];
      status("cloud_topic", chosen.cloud);
      return {
        total: bag.topics.reduce((sum, { name, count }) => sum + (names.includes(name) ? count : 0), 0),
        async next() {
          const { done, value: record } = await records.next();
          if (done) {
            if (bag.damage) warn(`${bag.path}: the bag is cut off or damaged, and the rest was played: ${bag.damage}.`);
            return undefined;
          }
          if (record.kind === "cloud") publish.cloud(record.message);
          else if (record.kind === "odometry") publish.odometry(record.message);
          else publish[record.kind](record.message);
          return record.stampNs;
        },
        dispose: () => bag.close(),
      };
    } catch (error) {
      await bag.close();
      throw error;
    }
  },
});
