import { afterAll, expect, test } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { Poser } from "../../lib/inertial/poser.ts";
import { readCaptures } from "../../tools/train/motion/captures.ts";
import { activityOf } from "../../tools/train/motion/test-set.ts";
import { judgeRecording, scoreRecording } from "../../tools/train/poser/recordings.ts";
import { score, trialsOf } from "../../tools/train/poser/scores.ts";

const DATA = packagePath("..", "shared", "data");

const poser = await Poser.create();
afterAll(() => poser.close());

// Every clip of subjects 07, 09, 13 and 86 wears a suit with TYPICAL_ERRORS, and starts cold. The error is the mean over
// frames and 24 joints, with the pelvises at one place: no rotation is taken out.
test("the test subjects' joints are within 55 mm about the root, and their walks as long as they were", async () => {
  const captures = readCaptures(`${DATA}/motion`, "test");
  const all = await score(poser, trialsOf(captures));
  expect(all.frames).toBeGreaterThan(25_000);
  expect(all.jointErrorM).toBeLessThan(0.055);
  // A Gaussian holds 68% and 95%. Sigmas that are wrong by half, either way, hold 50% or 87% within one.
  expect(all.coverage[0]).toBeGreaterThan(0.5);
  expect(all.coverage[0]).toBeLessThan(0.87);
  expect(all.coverage[1]).toBeGreaterThan(0.85);

  const walks = await score(poser, trialsOf(captures.filter((capture) => activityOf(capture) === "walking")));
  expect(Math.abs(walks.distanceRatio - 1)).toBeLessThan(0.05);
  expect(walks.contactsRight).toBeGreaterThan(0.85);
});

test.each([
  ["rendered-walk", 0.055],
  ["rendered-steps", 0.065],
])("the IMUs of %s, which another program made, give the posture and the distance", async (name, limitM) => {
  const { jointErrorM, distanceRatio } = await scoreRecording(poser, `${DATA}/ego/${name}`);
  expect(jointErrorM).toBeLessThan(limitM);
  expect(Math.abs(distanceRatio - 1)).toBeLessThan(0.1);
});

test("real IMUs give a loop on one floor, walked on feet that hardly slide", async () => {
  const { distanceM, travel, stanceSpeedMS } = await judgeRecording(poser, `${DATA}/ego/egolocate`);
  expect(distanceM).toBeGreaterThan(20);
  expect(distanceM).toBeLessThan(35);
  expect(Math.hypot(travel[0], travel[1]) / distanceM).toBeLessThan(0.3);
  expect(Math.abs(travel[2]) / distanceM).toBeLessThan(0.05);
  expect(stanceSpeedMS).toBeLessThan(0.25);
});
