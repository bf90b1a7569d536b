/**
 * Cases 8, 9, 11 to 13 and 21 of shared/field-cases.md, through the built command line on simulated scenes. The limits
 * are what a user would call right: a foot within 5 cm of its place, a joint within a hand's length.
 */
import { readFileSync } from "node:fs";
import sharp from "sharp";
import { describe, expect, test, vi } from "vitest";
import { median } from "../../lib/base/statistics.ts";
import { secondsToNs } from "../../lib/base/time.ts";
import { JOINT } from "../../lib/body/skeleton.ts";
import type { Figures } from "../../lib/eval/figures.ts";
import { readPeopleCsv } from "../../lib/formats/results/people-csv.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { at } from "../cli/command-line.ts";
import { giveWay } from "../runner/give-way.ts";
import { film, follow, followScene, jpegsOf, RATE_HZ, scoreBetween, WIDTH_PX, withJpegs } from "./field-cases.ts";

const MAX = {
  footMm: 50,
  floorM: 0.05,
  jointMm: 180,
  scalePct: 5,
  wanderM: 0.02,
  rotationDeg: 0.5,
  tiltDeg: 2,
  extra: 0.02,
};
const MIN_RECALL = 0.95;

/** Every figure that is missing or above its limit, so that one failure shows them all. */
function above(figures: Figures, limits: Figures): Figures {
  const names = Object.keys(limits).filter((name) => !(figures[name] <= limits[name]));
  return Object.fromEntries(names.map((name) => [name, figures[name]]));
}

/** For each id, the usual height of the lower ankle. */
function ankleHeightsM(file: string): number[] {
  const people = readPeopleCsv(file);
  const lowerM = ({ joints }: (typeof people)[number]) =>
    Math.min(...[JOINT.left_ankle, JOINT.right_ankle].map((joint) => joints[joint]?.[2] ?? Number.NaN));
  return [...new Set(people.map(({ id }) => id))].map((id) =>
    median(people.filter((one) => one.id === id).map(lowerM)),
  );
}

giveWay();
// One scene renders while another runs.
vi.setConfig({ maxConcurrency: 2 });

describe.concurrent("field case", () => {
  test.for(["tripod", "pan"] as const)("8, %s: people from the first frame, and no wander", async (name) => {
    const { figures, path, people } = await followScene(name);
    expect(people[0]?.stampNs).toBe(0n);
    expect(figures).toMatchObject({ camera_coverage: 1, people_recall: 1, people_tracks: 1 });
    const wander_m = Math.max(
      ...path.map(({ T_world_camera }) => vec3.distance(T_world_camera.t, path[0].T_world_camera.t)),
    );
    const limits = { wander_m: MAX.wanderM, camera_rotation_deg: MAX.rotationDeg, joint_error_mm: MAX.jointMm };
    expect(above({ ...figures, wander_m }, limits)).toEqual({});
  });

  test("9: a second run gives the same files", async () => {
    const first = await followScene("crossing");
    const second = await follow(await film("crossing"), "again");
    expect(first.people.length).toBeGreaterThan(0);
    for (const file of ["camera.tum", "people.csv", "map.ply", "vehicles.csv"])
      expect(readFileSync(at(second.out, file)).equals(readFileSync(at(first.out, file))), file).toBe(true);
    // Times by node are measured, and the parameters name the output folder.
    const [a, b] = [first, second].map(({ summary }) => ({ ...summary, seconds_by_node: {}, parameters: {} }));
    expect(b).toEqual(a);
  });

  test("11: three people share one world and one floor", async () => {
    const { figures, summary, out, recording } = await followScene("three");
    expect([figures.people_tracks, figures.people_id_switches, summary.maps.length]).toEqual([3, 0, 1]);
    expect(figures.people_recall).toBeGreaterThan(MIN_RECALL);
    const trueM = median(ankleHeightsM(at(recording, "truth", "people.csv")));
    const floor_m = Math.max(...ankleHeightsM(at(out, "people.csv")).map((heightM) => Math.abs(heightM - trueM)));
    const limits = { floor_m: MAX.floorM, joint_error_mm: MAX.jointMm, scale_error_pct: MAX.scalePct };
    expect(above({ ...figures, floor_m }, limits)).toEqual({});
  });

  test.for([
    { name: "crossing", count: 2, inView: 0.95 },
    { name: "exit", count: 2, inView: 0.8 },
    { name: "pillar", count: 1, inView: 0.75 },
  ] as const)("12, $name: each keeps their id, live and in the result", async ({ name, count, inView }) => {
    const { figures, liveIds } = await followScene(name);
    expect({ live: liveIds.size, ...figures }).toMatchObject({
      live: count,
      people_tracks: count,
      people_id_switches: 0,
    });
    expect(figures.people_recall).toBeGreaterThan(MIN_RECALL * inView);
    expect(above(figures, { people_extra: MAX.extra })).toEqual({});
  });

  test.for(["stand", "sit", "stairs", "slope"] as const)("13, %s: feet neither float, sink nor slide", async (name) => {
    const { figures } = await followScene(name);
    expect(figures.people_recall).toBeGreaterThan(MIN_RECALL);
    const limits = { foot_float_mm: MAX.footMm, foot_sink_mm: MAX.footMm, foot_slide_mm: MAX.footMm };
    // The score turns the run upright first, which would hide a slope that was taken for level.
    expect(above(figures, { ...limits, gravity_error_deg: MAX.tiltDeg })).toEqual({});
  });

  test("21, nobody in view: a path with no bodies and no claim of scale", async () => {
    const { figures, summary, people, liveIds } = await followScene("empty");
    expect([people.length, liveIds.size, summary.scale.metric, figures.camera_coverage]).toEqual([0, 0, false, 1]);
    expect(summary.warnings.join()).toMatch(/no metric scale/);
    expect(above(figures, { camera_ate_scaled_mm: 1e3 * MAX.wanderM })).toEqual({});
  });

  test("21, half a person: at most one body, and no scale that is surer than it is right", async () => {
    const { figures, summary, liveIds } = await followScene("counter");
    expect(figures.camera_coverage).toBe(1);
    expect(Math.max(liveIds.size, figures.people_tracks)).toBeLessThanOrEqual(1);
    expect(above(figures, { people_extra: MAX.extra })).toEqual({});
    const { relative_sigma } = summary.scale;
    if (relative_sigma === null) expect(summary.warnings.join()).toMatch(/no metric scale/);
    else expect(figures.scale_error_pct).toBeLessThan(3 * 100 * relative_sigma);
  });

  test("21, a black frame: it gets no pose, the summary gives its time, and all goes on", async () => {
    const blackS = 1;
    const create = { width: WIDTH_PX, height: (3 * WIDTH_PX) / 4, channels: 3, background: "black" } as const;
    const black = await sharp({ create }).jpeg().toBuffer();
    const recording = await film("crossing");
    const jpegs = (await jpegsOf(recording)).with(blackS * RATE_HZ, black);
    const { summary, path, people, figures } = await follow(await withJpegs(recording, "black", jpegs));
    expect([...path, ...people].filter(({ stampNs }) => stampNs === secondsToNs(blackS))).toEqual([]);
    expect(summary.lost).toEqual([{ from_s: blackS, to_s: blackS }]);
    expect([summary.maps.length, figures.people_tracks, figures.people_id_switches]).toEqual([1, 2, 0]);
    expect(above(figures, { joint_error_mm: MAX.jointMm, people_extra: MAX.extra })).toEqual({});
  });

  test("21, a cut to another room: a new map, the time of the cut, and right results on both sides", async () => {
    const cutS = 3;
    const [before, after] = await Promise.all([film("stand"), film("slope")]);
    const [early, late] = await Promise.all([before, after].map(jpegsOf));
    const jpegs = early.map((jpeg, frame) => (frame < cutS * RATE_HZ ? jpeg : late[frame]));
    const { summary, out } = await follow(await withJpegs(before, "cut", jpegs));
    expect(summary.maps.map(({ from_s, to_s }) => [from_s < cutS, to_s < cutS])).toEqual([
      [true, true],
      [false, false],
    ]);
    const resumedS = summary.maps[1].from_s;
    expect(summary.warnings.join()).toContain(resumedS.toFixed(2));
    for (const figures of [scoreBetween(before, out, 0, cutS), scoreBetween(after, out, resumedS, 2 * cutS)]) {
      expect(figures.people_recall).toBeGreaterThan(MIN_RECALL);
      const limits = { camera_rotation_deg: MAX.rotationDeg, joint_error_mm: MAX.jointMm, people_extra: MAX.extra };
      expect(above(figures, limits)).toEqual({});
    }
    expect(resumedS).toBeLessThan(cutS + 0.5);
  });
});
