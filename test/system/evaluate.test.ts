import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { Random } from "../../lib/base/random.ts";
import { evaluate } from "../../lib/eval/evaluate.ts";
import { readCameraTum, writeCameraTum } from "../../lib/formats/results/camera-tum.ts";
import { writeMapPly } from "../../lib/formats/results/map-ply.ts";
import { readPeopleCsv, writePeopleCsv } from "../../lib/formats/results/people-csv.ts";
import { readColumns } from "../../lib/formats/results/table.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as sim3 from "../../lib/geometry/sim3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";

const SHARED = packagePath("..", "shared");

/** The truth in another frame and scale, with noise, lost frames, a change of id and a stray person. */
function writePerturbed(truth: string, out: string) {
  const random = new Random(7);
  const noise = (sigma: number) => [random.normal(sigma), random.normal(sigma), random.normal(sigma)] as const;
  const hasCamera = existsSync(join(truth, "camera.tum"));
  const S = hasCamera ? { scale: 1.04, R: so3.exp([0.03, -0.02, 1]), t: [3, -1, 0.2] as const } : sim3.IDENTITY;
  if (hasCamera) {
    const path = readCameraTum(join(truth, "camera.tum")).map(({ stampNs, T_world_camera }) => ({
      stampNs,
      T_world_camera: sim3.applyToPose(S, se3.retract(T_world_camera, [...noise(0.01), ...noise(0.02)])),
    }));
    writeCameraTum(join(out, "camera.tum"), path.toSpliced(20, 12));
  }
  if (existsSync(join(truth, "surface.xyz"))) {
    const seen = readColumns(join(truth, "surface.xyz"), ["x", "y", "z"]).filter((row) => row.number("x") < 2);
    const positions = Float32Array.from(
      seen.flatMap((row) => sim3.apply(S, vec3.add([row.number("x"), row.number("y"), row.number("z")], noise(0.04)))),
    );
    const mesh = { positions, colours: new Uint8Array(positions.length), triangles: Uint32Array.of(0, 1, 2) };
    writeMapPly(join(out, "map.ply"), mesh);
  }
  if (!existsSync(join(truth, "people.csv"))) return;
  const people = readPeopleCsv(join(truth, "people.csv")).map(({ stampNs, id, joints }, index) => {
    const shift = index % 50 === 0 ? ([3, 0, 0] as const) : noise(0.06);
    const moved = joints.map((joint) => sim3.apply(S, vec3.add(joint ?? vec3.ZERO, vec3.add(shift, noise(0.03)))));
    return { stampNs, id: index > 150 ? id + 10 : id, joints: moved };
  });
  writePeopleCsv(join(out, "people.csv"), people.toSpliced(60, 9));
}

test.each([
  "ego/rendered-steps",
  "follow/rendered-pair",
  "follow/rendered-solo",
  "odometry/kitti-00",
  "omni/rendered-walk",
  "studio/shelf",
])("the figures of %s are those of the independent scorer", (name) => {
  const [recording, out] = [join(SHARED, "data", name), mkdtempSync(join(tmpdir(), "kinegraph-score-"))];
  onTestFinished(() => rmSync(out, { recursive: true }));
  writePerturbed(join(recording, "truth"), out);
  const python = process.env.KINEGRAPH_PYTHON ?? "python3";
  const printed = execFileSync(python, [join(SHARED, "tools", "score.py"), recording, out], { encoding: "utf8" });
  const theirs = printed
    .trim()
    .split("\n")
    .map((line) => line.split(/\s+/));
  const ours = evaluate(recording, out);
  // The scorer has no figures for planted feet.
  const shared = Object.keys(ours).filter((figure) => !figure.startsWith("foot_"));
  expect(shared.sort()).toEqual(theirs.map(([figure]) => figure).sort());
  // The scorer prints four digits.
  for (const [figure, value] of theirs)
    expect(Math.abs(ours[figure] - Number(value)), figure).toBeLessThanOrEqual(6e-4 * Math.abs(Number(value)));
});
