import { describe, expect, it } from "vitest";
import { secondsToNs } from "../../lib/base/time.ts";
import { solesOf } from "../../lib/body/feet.ts";
import { poseBody } from "../../lib/body/kinematics.ts";
import { JOINT } from "../../lib/body/skeleton.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { aboutVertical } from "../../lib/inertial/heading.ts";
import { Poser } from "../../lib/inertial/poser.ts";
import { SEGMENT } from "../../lib/inertial/suit.ts";
import { wearerScript } from "../../lib/sim/wearer-scripts.ts";
import { suitFrames } from "../../lib/sim/worn-imus.ts";
import { stretchKeyframes } from "../../lib/slam/correction.ts";
import { SlamMap } from "../../lib/slam/map.ts";
import { adjustWindow, medianErrorPx } from "../../lib/slam/mapping.ts";
import { assumeAlignment } from "../../lib/wearer/alignment.ts";
import { Follower } from "../../lib/wearer/follower.ts";
import { LegOdometer } from "../../lib/wearer/leg-odometer.ts";
import { RunRecord, WEARER_DEFAULTS } from "../../lib/wearer/record.ts";
import { looseEnd, scaleDrift } from "../../lib/wearer/scale-drift.ts";
import { CAMERA, track } from "./rig.ts";

const script = { ...wearerScript("walk", 2), durationS: 4 };
const headAt = (timeS: number) => poseBody(script.motion(timeS)).positions[JOINT.head];

async function recorded() {
  const [poser, record] = [
    await Poser.create(),
    new RunRecord({ ...WEARER_DEFAULTS, statureM: script.motion(0).shape[0] }),
  ];
  for (const frame of suitFrames(script))
    record.log.add(record.secondsAt(frame.stampNs), await poser.next(frame), frame.readings[SEGMENT.head]);
  await poser.close();
  return record;
}

describe("a drift of scale", () => {
  it("is measured by the strides and taken out, unless the images are too clean to have drifted", async () => {
    const [record, map] = [await recorded(), new SlamMap(CAMERA, true)];
    for (const frame of track(script, { features: 300 })) {
      record.film.add(frame.stampNs, record.secondsAt(frame.stampNs), 0);
      map.add(frame);
      if (frame.isKeyframe) adjustWindow(map, 8);
    }
    const lengthOf = (from: number, to: number) =>
      vec3.distance(map.keyframes[from].T_map_camera.value.t, map.keyframes[to].T_map_camera.value.t);
    const [views, trueLength] = [record.keyframeViews(map, 0, 20), lengthOf(15, 19)];
    const metresPerUnit = vec3.distance(headAt(0), headAt(3.8)) / lengthOf(0, 19);
    const alignment = { ...assumeAlignment(views, record.calibration), metresPerUnit };
    const judge = (errorPx: number) => scaleDrift(looseEnd(map, 60), views, alignment, errorPx);
    expect(judge(0.5)).toBeUndefined();

    const errorPx = medianErrorPx(map);
    stretchKeyframes(
      map,
      map.keyframes.map((_, at) => 1.025 ** at),
    );
    expect(lengthOf(15, 19) / trueLength).toBeCloseTo(1.52, 1);
    expect(judge(0.15)).toBeUndefined();
    stretchKeyframes(map, judge(1) ?? []);
    expect(lengthOf(15, 19) / trueLength).toBeCloseTo(1, 0.5);
    expect(medianErrorPx(map)).toBeLessThan(4 * errorPx);
  });
});

describe("what the physics feeds back", () => {
  const loadsAt = (timeS: number) => solesOf(poseBody(script.motion(timeS))).map((sole) => (sole[2] < 0.006 ? 300 : 0));

  it("gives the head's step over the loaded feet, in the IMUs' world, and none across a flight", () => {
    const legs = new LegOdometer();
    for (let frame = 0; frame <= 180; frame++)
      legs.add(frame / 60, script.motion(frame / 60), frame === 150 ? [0, 0, 0, 0] : loadsAt(frame / 60), 0.7);
    const trueStep = mat3.apply(aboutVertical(-0.7), vec3.sub(headAt(2), headAt(1)));
    expect(vec3.distance(legs.stepM(1, 2) ?? vec3.ZERO, trueStep)).toBeLessThan(0.05);
    expect(legs.stepM(2, 2.9)).toBeUndefined();
    expect(legs.stepM(2.9, 3.5)).toBeUndefined();
  });

  it("lifts a blind wearer onto the terrain", async () => {
    const follower = new Follower(await recorded());
    const lowestM = Array.from({ length: 90 }, (_, frame) => {
      follower.want(secondsToNs(frame / 30));
      const body = follower.next();
      if (!body) throw new Error("no body");
      const heightsM = solesOf(poseBody(body)).map((sole) => sole[2]);
      const lowM = Math.min(...heightsM);
      const t = vec3.addScaled(body.T_world_pelvis.t, vec3.UNIT_Z, 0.08 - lowM);
      follower.correct(
        { ...body, T_world_pelvis: { ...body.T_world_pelvis, t } },
        heightsM.map((heightM) => (heightM === lowM ? 700 : 0)),
      );
      return lowM;
    });
    expect(lowestM[0]).toBeCloseTo(0, 2);
    expect(Math.abs(lowestM[89] - 0.08)).toBeLessThan(0.03);
  });
});
