import { describe, expect, it } from "vitest";
import { Random } from "../../lib/base/random.ts";
import { secondsBetween } from "../../lib/base/time.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { headCamera } from "../../lib/sim/wearer.ts";
import { wearerScript } from "../../lib/sim/wearer-scripts.ts";
import { estimate, score, timeOf, track } from "./rig.ts";

const DEG = Math.PI / 180;

function walk(durationS: number, lagS = 0) {
  const script = { ...wearerScript("walk", 2, { lagS }), durationS };
  return { script, statureM: script.motion(0).shape[0] };
}

describe("the wearer's back end, on simulated corners and IMUs", () => {
  it("finds the lag, a sideways mount, the scale and the floor within three seconds of walking", async () => {
    const { script: upright, statureM } = walk(6, 0.2);
    const { R, t } = upright.T_head_camera;
    const script = { ...upright, T_head_camera: { R: mat3.multiply(R, so3.exp([0, 0, 90 * DEG])), t } };
    const { live, outcome, report } = await estimate(script, track(script), { statureM });
    expect(secondsBetween(0n, report.initialisationsNs[0])).toBeLessThan(3);
    const { timing, calibration, blindSpans } = outcome.report;
    expect(timing.lagS).toBeCloseTo(0.2, 1.7);
    // The head's IMU is itself about 3° off its bone.
    expect(so3.angleBetween(calibration.T_head_camera.R, script.T_head_camera.R)).toBeLessThan(6 * DEG);
    expect(blindSpans).toEqual([]);
    const errors = score(script, outcome.scenery.path, outcome.bodies);
    expect(Math.abs(errors.scale - 1)).toBeLessThan(Math.min(0.04, 3 * outcome.scale.sigma));
    expect(errors.tiltRad).toBeLessThan(1 * DEG);
    expect(Math.abs(errors.floorM)).toBeLessThan(0.06);
    expect(errors.rootM).toBeLessThan(0.08);
    const tied = <T extends { stampNs: bigint }>(items: T[]) => items.filter((item) => timeOf(item) > 3);
    expect(score(script, tied(live.path), tied(live.bodies)).rootM).toBeLessThan(0.1);
  });

  it("carries the pose through darkness, joins the maps, and keeps the odometry smooth", async () => {
    const { script, statureM } = walk(8);
    const frames = track(script, { isBlind: (timeS) => timeS > 3 && timeS < 4.5 });
    const { live, outcome } = await estimate(script, frames, { statureM });
    expect(outcome.maps).toHaveLength(2);
    expect(outcome.scenery.path).toHaveLength(frames.length);
    expect(outcome.bodies).toHaveLength(frames.length);
    const [span] = outcome.report.blindSpans;
    expect(secondsBetween(0n, span.fromNs)).toBeCloseTo(3, 0.7);
    expect(secondsBetween(0n, span.toNs)).toBeCloseTo(4.6, 0);
    expect(score(script, outcome.scenery.path).cameraM).toBeLessThan(0.12);
    const cameraAt = headCamera(script);
    const stepErrorsM = live.path.slice(1).map(({ step }, at) => {
      const [from, to] = [live.path[at], live.path[at + 1]].map((pose) => cameraAt(timeOf(pose)));
      return step ? vec3.distance(step.T_before_after.t, se3.between(from, to).t) : Number.POSITIVE_INFINITY;
    });
    expect(Math.max(...stepErrorsM)).toBeLessThan(0.06);
  });

  it("recovers the exposures of frames that were stamped on arrival, in bursts", async () => {
    const { script, statureM } = walk(6, 0.1);
    const random = new Random(3);
    let lastS = 0;
    const stampOf = (timeS: number) => {
      lastS = Math.max(lastS + 0.02, timeS + (random.uniform() < 0.25 ? random.uniform(0.03, 0.25) : 0));
      return lastS;
    };
    const frames = track(script, { stampOf });
    const { outcome } = await estimate(script, frames, { statureM });
    expect(outcome.report.timing.periodS).toBeGreaterThan(0.9 / 15);
    expect(outcome.report.timing.lagS).toBeCloseTo(0.1, 1.4);
    const exposed = outcome.scenery.path.map((pose, at) => ({ ...pose, stampNs: BigInt(Math.round((at * 1e9) / 15)) }));
    expect(Math.abs(score(script, exposed).scale - 1)).toBeLessThan(0.05);
  });

  it("takes no scale from a camera that is not on the wearer's head", async () => {
    const { script, statureM } = walk(4);
    const other = { ...wearerScript("walk", 5), durationS: 4 };
    const frames = track({ ...other, motion: (timeS) => other.motion(8 - timeS / 2) });
    const { outcome } = await estimate(script, frames, { statureM });
    expect(outcome.maps).toEqual([]);
    expect(outcome.report.calibration.isMeasured).toBe(false);
    expect(outcome.scale.sources).toEqual(["given_stature", "stride"]);
  });

  it("runs on the IMUs alone, at their stamps and on the floor", async () => {
    const { script, statureM } = walk(4);
    const { outcome, live } = await estimate(script, [], { statureM });
    expect(outcome.report.hasCamera).toBe(false);
    expect(outcome.bodies).toHaveLength(4 * 60);
    expect(live.bodies.length).toBeGreaterThan(2.9 * 60);
    const [first, last] = [outcome.bodies[0], outcome.bodies[239]];
    const [from, to] = [first, last].map((body) => script.motion(timeOf(body)).T_world_pelvis.t);
    expect(vec3.distance(first.T_world_pelvis.t, last.T_world_pelvis.t) / vec3.distance(from, to)).toBeCloseTo(1, 0.5);
    expect(last.T_world_pelvis.t[2]).toBeCloseTo(to[2], 1);
  });
});
