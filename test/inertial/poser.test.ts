import { afterAll, expect, test } from "vitest";
import { Random } from "../../lib/base/random.ts";
import { mean } from "../../lib/base/statistics.ts";
import { type BodyState, poseBody } from "../../lib/body/kinematics.ts";
import { FREEDOMS } from "../../lib/body/posture.ts";
import { meanShape } from "../../lib/body/shape.ts";
import { JOINT } from "../../lib/body/skeleton.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import type { InertialPose } from "../../lib/inertial/inertial-pose.ts";
import { Poser } from "../../lib/inertial/poser.ts";
import { BONES, decodePose, OUTPUTS } from "../../lib/inertial/poser-outputs.ts";
import { idealReadings } from "../../lib/inertial/poser-synthesis.ts";
import { SEGMENT, SUIT_RATE_HZ, type SuitFrame } from "../../lib/inertial/suit.ts";
import { arc, walk } from "../../lib/sim/gait.ts";
import type * as messages from "../../msgs/generated/kinegraph_msgs.ts";
import { inertialPoser } from "../../nodes/inertial-poser.ts";
import { fromInertialPose, toSuitFrame } from "../../nodes/messages/inertial.ts";
import { deadReckoned, framesOf, posesOf, score, type Trial, trialsOf } from "../../tools/train/poser/scores.ts";
import { silenced } from "../../tools/train/poser/suits.ts";

const poser = await Poser.create();
afterAll(() => poser.close());

/** The simulator's gait owes nothing to the captures that the network was trained on. */
const gait = walk(arc(vec3.ZERO, 2, 0.2), meanShape(1.8), { isSupple: true });

function trialOf(motion: (timeS: number) => BodyState, durationS: number): Trial {
  const states = Array.from({ length: durationS * SUIT_RATE_HZ }, (_, frame) => motion(frame / SUIT_RATE_HZ));
  return trialsOf([{ clip: "simulated", subject: 0, states }])[0];
}

const walking = trialOf(gait, 4);
const frames = walking.frames.slice(0, 60);

async function lastPose(given: readonly SuitFrame[]): Promise<InertialPose> {
  return (await posesOf(poser, given))[given.length - 1];
}

function postureGapRad(a: InertialPose, b: InertialPose): number {
  return Math.max(...a.posture.map((angle, at) => Math.abs(angle - b.posture[at])));
}

test("a simulated walk gives its posture, distance and contacts", async () => {
  const { jointErrorM, distanceRatio, drift, contactsRight } = await score(poser, [walking]);
  expect(jointErrorM).toBeLessThan(0.055);
  expect(Math.abs(distanceRatio - 1)).toBeLessThan(0.1);
  expect(drift).toBeLessThan(0.15);
  expect(contactsRight).toBeGreaterThan(0.8);
});

test("someone who stands for longer than any training take stays in place, on both feet", async () => {
  const standing = walk(arc(vec3.ZERO, 0, 0), meanShape(), { placeM: () => 0 })(0);
  const poses = await posesOf(poser, trialOf(() => standing, 20).frames);
  const [body] = deadReckoned(poses, standing.shape[0]).slice(-1);
  expect(vec3.norm(body.positions[JOINT.pelvis]) / 20).toBeLessThan(0.02);
  expect(Math.min(...poses[poses.length - 1].contacts)).toBeGreaterThan(0.5);
});

test("another heading of the IMUs' world turns the answer, and changes nothing else", async () => {
  const quarter = so3.exp([0, 0, Math.PI / 2]);
  const turnedReadings = frames.map(({ readings }) =>
    readings.map(({ R_world_bone, freeAcceleration, isBridged }) => ({
      R_world_bone: mat3.multiply(quarter, R_world_bone),
      freeAcceleration: mat3.apply(quarter, freeAcceleration),
      isBridged,
    })),
  );
  const [plain, turned] = [await lastPose(frames), await lastPose(framesOf(turnedReadings))];
  const [x, y, z] = plain.velocitySigmas;
  const wrist = ({ jointVelocities }: InertialPose) => vec3.at(jointVelocities, JOINT.left_wrist);
  expect(postureGapRad(plain, turned)).toBeLessThan(1e-4);
  expect(so3.angleBetween(mat3.multiply(quarter, plain.R_world_pelvis), turned.R_world_pelvis)).toBeLessThan(1e-4);
  expect(vec3.distance(mat3.apply(quarter, wrist(plain)), wrist(turned))).toBeLessThan(1e-4);
  expect(vec3.distance([y, x, z], turned.velocitySigmas)).toBeLessThan(1e-4);
});

test("the head lies as it was measured", async () => {
  const bodies = deadReckoned(await posesOf(poser, frames), 1.8);
  bodies.forEach(({ rotations }, at) => {
    expect(so3.angleBetween(rotations[JOINT.head], frames[at].readings[SEGMENT.head].R_world_bone)).toBeLessThan(1e-6);
  });
});

test("missing frames are filled in, which is closer to the truth than closing up or starting afresh", async () => {
  const gapped = frames.toSpliced(53, 6);
  const whole = await lastPose(frames);
  const gapTo = async (given: readonly SuitFrame[]) =>
    vec3.distance(vec3.at((await lastPose(given)).jointVelocities, 0), vec3.at(whole.jointVelocities, 0));
  const filled = await gapTo(gapped);
  expect(filled).toBeLessThan(await gapTo(framesOf(gapped.map(({ readings }) => readings))));
  expect(filled).toBeLessThan(await gapTo(frames.slice(-1)));
});

test.each([
  ["a rewind", frames.slice(30)],
  ["a repeated stamp", frames.slice(0, 21)],
  ["a long gap", frames.slice(0, 5)],
])("%s is a fresh start", async (_, before) => {
  const fresh = await Poser.create();
  const expected = await posesOf(fresh, frames.slice(20, 25));
  await fresh.close();
  await posesOf(poser, before);
  expect(await posesOf(poser, frames.slice(20, 25))).toEqual(expected);
});

test("a reading that is not finite counts as bridged, and a bridged one is not looked at", async () => {
  const readings = frames.map((frame) => frame.readings);
  const broken = readings.with(30, readings[30].with(0, { ...readings[30][0], freeAcceleration: [0, Number.NaN, 0] }));
  const pose = await lastPose(framesOf(broken));
  expect(pose).toEqual(await lastPose(framesOf(silenced(readings, 0, 30, 31))));
  expect(pose.posture.every(Number.isFinite)).toBe(true);
});

test("without a shank's sensor the walk goes on, with wider sigmas", async () => {
  const readings = walking.frames.map((frame) => frame.readings);
  const limping = framesOf(silenced(readings, SEGMENT.left_shank));
  const sigmaOf = async (given: readonly SuitFrame[]) =>
    mean((await posesOf(poser, given)).map(({ velocitySigmas }) => vec3.norm(velocitySigmas)));
  expect(Math.abs((await score(poser, [{ ...walking, frames: limping }])).distanceRatio - 1)).toBeLessThan(0.2);
  expect(await sigmaOf(limping)).toBeGreaterThan(await sigmaOf(walking.frames));
});

test("wild readings still give finite poses within the joints' limits", async () => {
  const random = new Random(1);
  const draw = (sigma: number): vec3.Vec3 => [random.normal(sigma), random.normal(sigma), random.normal(sigma)];
  const wild = frames.map(({ readings }) =>
    readings.map(() => ({ R_world_bone: so3.exp(draw(2)), freeAcceleration: draw(500), isBridged: !random.index(4) })),
  );
  for (const pose of await posesOf(poser, framesOf(wild))) {
    expect([...pose.R_world_pelvis, ...pose.jointVelocities, ...pose.velocitySigmas].every(Number.isFinite)).toBe(true);
    expect(FREEDOMS.every(({ lowRad, highRad }, at) => pose.posture[at] >= lowRad && pose.posture[at] <= highRad)).toBe(
      true,
    );
  }
});

test("a frame with too few readings is refused", async () => {
  await expect(poser.next({ stampNs: 0n, readings: frames[0].readings.slice(1) })).rejects.toThrow("found 5 readings");
});

test("exact axes decode to the posture that they came from", () => {
  const random = new Random(2);
  for (let draw = 0; draw < 20; draw++) {
    const posture = Float64Array.from(FREEDOMS, ({ lowRad, highRad }) => 0.7 * random.uniform(lowRad, highRad));
    const body = poseBody({ ...gait(0), posture });
    const outputs = new Float32Array(OUTPUTS.count);
    outputs.set(BONES.flatMap((bone) => [1, 2].flatMap((axis) => mat3.column(body.rotations[bone], axis))));
    const [frame] = framesOf(idealReadings([body, body, body], SUIT_RATE_HZ));
    const decoded = decodePose(frame, mat3.IDENTITY, outputs);
    expect(postureGapRad(decoded, { ...decoded, posture })).toBeLessThan(1e-4);
  }
});

test("the node answers each frame of a burst, under the frame's own stamp", async () => {
  const published: messages.InertialPose[] = [];
  const publish = { pose: (pose: messages.InertialPose) => published.push(pose) };
  const node = await inertialPoser.create({ publish } as never);
  await node.step?.({ suit: frames.slice(0, 3).map(toSuitFrame) }, frames[2].stampNs);
  await node.dispose?.();
  const poses = published.map(fromInertialPose);
  expect(poses.map(({ stampNs }) => stampNs)).toEqual(frames.slice(0, 3).map(({ stampNs }) => stampNs));
  expect(postureGapRad(poses[2], await lastPose(frames.slice(0, 3)))).toBeLessThan(1e-4);
});
