import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import validator from "gltf-validator";
import { describe, expect, test } from "vitest";
import { exportRun } from "../../cli/export.ts";
import { poseBody } from "../../lib/body/kinematics.ts";
import { unpackCells } from "../../lib/formats/report/grid-cells.ts";
import type { Replay } from "../../lib/formats/report/replay.ts";
import { readCameraTum } from "../../lib/formats/results/camera-tum.ts";
import { readMapPly } from "../../lib/formats/results/map-ply.ts";
import { readPeopleCsv } from "../../lib/formats/results/people-csv.ts";
import type { Summary } from "../../lib/formats/results/summary.ts";
import { summaryFacts } from "../../lib/formats/results/summary-facts.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { groundAt } from "../../lib/mapping/elevation/grid.ts";
import { caveatsOf } from "../../nodes/export/caveats.ts";
import { readRun } from "../../nodes/export/read-run.ts";
import { largestDistance } from "../formats/export/sample-run.ts";
import { scratchFolder } from "../graph/graph-rig.ts";
import { CAUSAL_SHIFT_M, PHYSICS_LIFT_M, roomMesh, STEP, stampAt, wearerAt, writeWearerRun } from "./staged-wearer.ts";

const ROUNDING_M = 5e-5;
const FRAMES = [...Array(40).keys()];

async function staged(options: Parameters<typeof writeWearerRun>[1] = {}) {
  const { out, warnings } = await writeWearerRun(scratchFolder(), options);
  const summary: Summary = JSON.parse(readFileSync(join(out, "summary.json"), "utf8"));
  return { out, warnings, summary, facts: Object.fromEntries(summaryFacts(summary)) };
}

/** In people.csv, and in what `kinegraph export` reads back. */
async function expectWearer(out: string, shiftAt: (frame: number) => Vec3) {
  const expected = FRAMES.flatMap((frame) => poseBody(wearerAt(frame, shiftAt(frame))).positions);
  for (const samples of [readPeopleCsv(join(out, "people.csv")), (await readRun(out)).people[0]]) {
    expect(samples.map(({ stampNs }) => stampNs)).toEqual(FRAMES.map(stampAt));
    const joints = samples.flatMap((sample) => sample.joints as Vec3[]);
    expect(largestDistance(joints, expected)).toBeLessThan(ROUNDING_M);
  }
}

describe("a wearer's run", () => {
  test("writes the corrected bodies, the mesh, and what was estimated with how well", async () => {
    const { out, summary, facts, warnings } = await staged();
    await expectWearer(out, () => vec3.ZERO);
    expect(readMapPly(join(out, "map.ply"))).toEqual(roomMesh());
    expect(summary).toMatchObject({
      lost: [],
      dense_map: { area_m2: 2 * (6 * 4 + 10 * 2.5) + 2 * 0.25 + 4 * 0.125 },
      physics: [{ id: 0, corrected_frames: 40, weight_n: 700, mean_support: 1, peak_support: 1 }],
      wearer: {
        imus: { from_s: 10, to_s: 11.95, frames: 40 },
        bridged: [{ sensor: "left_shank", spans: [{ from_s: 10.25, to_s: 10.45 }] }],
        imu_lag_s: { value: 0.18, sigma: 0.004, origin: "estimated" },
        mount: { position_m: { value: [0.11, 0, 0.12], sigma: null, origin: "assumed" } },
        initialisations_s: [10.5],
      },
    });
    expect(facts).toMatchObject({
      Wearer: "1.72 m tall (given)",
      "IMU lag": "180 ms behind the video (±4 ms)",
      Mount: expect.stringMatching(/^11.0 cm ahead of, .* \(assumed\), looking 20.1° down \(±0.6°\)$/),
      Vision: "tied to the body at 10.50 s; the IMUs alone carried the pose for 1.3 s",
      Gravity: "the IMUs",
    });
    expect(warnings).toEqual([
      "The IMUs alone carried the pose from 11.00 to 11.75 s. The path may have drifted there.",
    ]);

    const { files } = await exportRun(out, { to: "gltf" });
    const { issues, info } = await validator.validateBytes(Uint8Array.from(readFileSync(files[0])));
    expect(issues.messages).toEqual([]);
    const mannequinOnly = await exportRun((await staged({ hasCamera: false })).out, { to: "gltf" });
    const without = await validator.validateBytes(Uint8Array.from(readFileSync(mannequinOnly.files[0])));
    expect(info.totalTriangleCount - without.info.totalTriangleCount).toBe(roomMesh().triangles.length / 3);
  });

  test.each([false, true])("has elevation maps in its report that fit its bodies, with causal %s", async (causal) => {
    const page = readFileSync(join((await staged({ causal, frames: 20 })).out, "report.html"), "utf8");
    const { grids, instants, wearer }: Replay = JSON.parse(/id="replay">(.*?)<\/script>/s.exec(page)?.[1] ?? "");
    const { timeS, layout, cells } = grids[grids.length - 1];
    const grid = unpackCells(layout, Buffer.from(cells, "base64"));
    const [x, y] = instants.find((instant) => instant.timeS === timeS)?.bodies[0].joints[0] ?? [];
    expect([grid.centreXM, grid.centreYM]).toEqual([expect.closeTo(Number(x), 1), expect.closeTo(Number(y), 1)]);
    const shiftM = causal ? CAUSAL_SHIFT_M[1] : 0;
    const heights = [0.4, 0.6].map((yM) => groundAt(grid, 1.25, yM + shiftM)?.heightM);
    expect(heights).toEqual([expect.closeTo(0, 2), expect.closeTo(STEP[1][2], 2)]);
    expect(instants[5].forces).toMatchObject([{ force: [0, 0, 1] }]);
    // On the video's clock, which is 0.18 s before the IMUs'.
    expect(wearer?.bridged[0].stretches[0].fromS).toBeCloseTo(0.25 - 0.18, 6);
  });

  test("keeps the back end's result if the physics failed", async () => {
    const { out, summary } = await staged({ correctedFrames: 25 });
    await expectWearer(out, () => [0, 0, -PHYSICS_LIFT_M]);
    expect(summary.physics).toBeUndefined();
  });

  test("with --causal has every late frame, corrected where the physics got that far", async () => {
    const { out, summary } = await staged({ causal: true, correctedFrames: 25 });
    await expectWearer(out, (frame) => vec3.sub(CAUSAL_SHIFT_M, [0, 0, frame < 25 ? 0 : PHYSICS_LIFT_M]));
    expect(readCameraTum(join(out, "camera.tum"))).toHaveLength(40);
    expect(summary.physics?.[0].corrected_frames).toBe(25);
  });

  test("without a camera has every file at the IMUs' stamps, and says that the path will drift", async () => {
    const { out, summary, warnings, facts } = await staged({ hasCamera: false, sources: ["population_stature"] });
    await expectWearer(out, () => vec3.ZERO);
    expect(readFileSync(join(out, "camera.tum"), "utf8")).toBe("");
    expect(readMapPly(join(out, "map.ply")).positions).toHaveLength(0);
    expect(existsSync(join(out, "report.html"))).toBe(true);
    expect(summary).toMatchObject({ camera: null, lost: [], counts: { frames: 40 }, wearer: { mount: null } });
    expect(warnings).toEqual([expect.stringMatching(/no video.* will drift/)]);
    expect(facts.Wearer).toBe("1.72 m tall (largely assumed, ±1.0 cm)");
    for (const to of ["bvh", "trc", "smpl"] as const) expect((await exportRun(out, { to })).files).toHaveLength(1);
  });

  test("says so if the ground's forces do not add up to the weight", async () => {
    const findings = { ...(await staged({ frames: 4, hasCamera: false })).summary, wearer: undefined };
    const caveatsAt = (mean_support: number, corrected_frames: number) =>
      caveatsOf({
        ...findings,
        physics: findings.physics?.map((entry) => ({ ...entry, mean_support, corrected_frames })),
      });
    expect([caveatsAt(1.1, 300), caveatsAt(1.45, 10)]).toEqual([[], []]);
    expect(caveatsAt(1.45, 300)).toEqual([expect.stringMatching(/^The ground's forces on person 0 average 145%/)]);
  });

  test("says so if vision was never tied in", async () => {
    const { warnings, facts } = await staged({
      frames: 4,
      calibration: { initialisations: [], imu_lag_sigma: Infinity },
    });
    expect(warnings).toEqual([expect.stringMatching(/^Vision was never tied.* will drift/)]);
    expect(facts["IMU lag"]).toMatch(/\(assumed\)$/);
  });
});
