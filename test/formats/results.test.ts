import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { InputError } from "../../lib/base/errors.ts";
import { JOINT, JOINT_NAMES } from "../../lib/body/skeleton.ts";
import { readCameraTum, writeCameraTum } from "../../lib/formats/results/camera-tum.ts";
import { readMapPly, writeMapPly } from "../../lib/formats/results/map-ply.ts";
import { prepareOutputFolder, writeAtomically } from "../../lib/formats/results/output-folder.ts";
import { readPeopleCsv, writePeopleCsv } from "../../lib/formats/results/people-csv.ts";
import { readVehiclesCsv, writeVehiclesCsv } from "../../lib/formats/results/vehicles-csv.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";

const folder = mkdtempSync(join(tmpdir(), "kinegraph-results-"));
afterAll(() => rmSync(folder, { recursive: true }));
const path = join(folder, "file");
const EPOCH_NS = 1_700_000_000_123_456_789n;

function save(content: string) {
  writeFileSync(path, content);
  return path;
}

describe("camera.tum", () => {
  test("holds an epoch stamp to the nanosecond, and the quaternion with w last", () => {
    const R = so3.exp([0, 0, Math.PI / 2]);
    writeCameraTum(path, [{ stampNs: EPOCH_NS, T_world_camera: { R, t: [1, -1e-9, 3] } }]);
    expect(readFileSync(path, "utf8")).toBe(
      "1700000000.123456789 1.000000 0.000000 3.000000 0.00000000 0.00000000 0.70710678 0.70710678\n",
    );
    const [sample] = readCameraTum(path);
    expect(sample.stampNs).toBe(EPOCH_NS);
    expect(so3.angleBetween(sample.T_world_camera.R, R)).toBeLessThan(1e-7);
  });

  test("is empty when no frame was tracked", () => {
    writeCameraTum(path, []);
    expect(readCameraTum(path)).toEqual([]);
  });

  test("may hold comments, tabs, exponents and negative stamps", () => {
    const samples = readCameraTum(save("# t x y z\n\n-0.5\t1 2 3 0 0 0 1\n1.5e0 1e-1 2 3 0 0 0 2\n"));
    expect(samples.map(({ stampNs }) => stampNs)).toEqual([-500_000_000n, 1_500_000_000n]);
    expect(samples[1].T_world_camera.t).toEqual([0.1, 2, 3]);
  });

  test.each([
    ["1 2 3", /line 2: expected 8 columns, found 3/],
    ["1 2 nan 4 0 0 0 1", /line 2: expected a number for y, found "nan"/],
    ["1 2 3 4 0 0 0 0", /line 2: the quaternion is zero/],
  ])("with the row %j is refused by its line", (row, message) => {
    expect(() => readCameraTum(save(`0 0 0 0 0 0 0 1\n${row}\n`))).toThrow(message);
  });
});

describe("people.csv", () => {
  test("gives back every joint, in order of time and id", () => {
    const joints = JOINT_NAMES.map((_, joint): Vec3 => [joint, -0.25, 1.5]);
    const samples = [1, 0].map((id) => ({ stampNs: EPOCH_NS, id, joints }));
    writePeopleCsv(path, samples);
    expect(readFileSync(path, "utf8")).toMatch(/^t,id,joint,x,y,z\n1700000000.123456789,1,pelvis,0.00000,-0.25000,/);
    expect(readPeopleCsv(path)).toEqual(samples.toReversed());
  });

  test.each([
    ["plainly", "t,id,joint,x,y,z\n0.5,3,left_hip,1.5,2,3\n"],
    ["with semicolons and decimal commas", "t;id;joint;x;y;z\r\n0,5;3;left_hip;1,5;2;3\r\n;;;;;\r\n"],
    ["with a title and other columns", 'Walk 1\n\n"ID",Note,T,Joint,X,Y,Z\n3,"a, b",0.5,Left_Hip,1.5,2,3\n'],
  ])("reads when saved %s", (_, text) => {
    const [sample, ...others] = readPeopleCsv(save(text));
    expect([sample.stampNs, sample.id, others]).toEqual([500_000_000n, 3, []]);
    expect(sample.joints[JOINT.left_hip]).toEqual([1.5, 2, 3]);
    expect(sample.joints.filter(Boolean)).toHaveLength(1);
  });

  test.each([
    ["0,0,head,1,2,3\n", /no line names the columns/],
    ["t,id,joint,x,y,z\n0,0,head,1,2,3\n0,0,neck,1", /line 3: expected 6 columns, found 4/],
    ["t,id,joint,x,y,z\n0,0,LHip,1,2,3\n", /line 2: expected one of SMPL's joints, .* found "LHip"/],
    ['t,id,joint,x,y,z\n0,0,"head,1,2,3\n', /quotation mark/],
  ])("names the fault in %j", (text, message) => {
    expect(() => readPeopleCsv(save(text))).toThrow(message);
  });
});

test("vehicles.csv gives back what was written", () => {
  const samples = [{ stampNs: 5n, id: 2, position: [1, 2, 0], yawRad: -0.5, sizeM: [4.2, 1.8, 1.5] }] as const;
  writeVehiclesCsv(path, samples);
  expect(readVehiclesCsv(path)).toEqual(samples);
});

test("map.ply gives back its points, and says when it is cut short", () => {
  const cloud = { positions: Float32Array.of(1, 2, 3, -4, 5, 0.1), colours: Uint8Array.of(1, 2, 3, 255, 0, 10) };
  writeMapPly(path, cloud);
  expect(readMapPly(path)).toEqual(cloud);
  truncateSync(path, readFileSync(path).length - 1);
  expect(() => readMapPly(path)).toThrow(/expected 2 points, found 1/);
});

test("map.ply gives back a mesh, and refuses a triangle without its vertex", () => {
  const cloud = { positions: Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0), colours: new Uint8Array(9).fill(7) };
  const mesh = { ...cloud, triangles: Uint32Array.of(0, 1, 2, 2, 1, 0) };
  writeMapPly(path, mesh);
  expect(readMapPly(path)).toEqual(mesh);
  truncateSync(path, readFileSync(path).length - 1);
  expect(() => readMapPly(path)).toThrow(/expected 2 faces, found 1/);
  expect(() => writeMapPly(path, { ...cloud, triangles: Uint32Array.of(0, 1, 3) })).toThrow(RangeError);
});

describe("the output folder", () => {
  test("keeps the old result and the user's files when a write fails half way", () => {
    const out = join(folder, "a", "b");
    prepareOutputFolder(out);
    writeFileSync(join(out, "notes.txt"), "mine");
    writeAtomically(join(out, "camera.tum"), "old");
    const broken = { stampNs: 0n, T_world_camera: { R: so3.exp([0, 0, 0]), t: [Number.NaN, 0, 0] } } as const;
    expect(() => writeCameraTum(join(out, "camera.tum"), [broken])).toThrow(RangeError);
    expect(readdirSync(out).sort()).toEqual(["camera.tum", "notes.txt"]);
    expect(readFileSync(join(out, "camera.tum"), "utf8")).toBe("old");
  });

  test("names what is in its way", () => {
    expect(() => prepareOutputFolder(join(save("x"), "out"))).toThrow(InputError);
    mkdirSync(join(folder, "map.ply"));
    expect(() => writeAtomically(join(folder, "map.ply"), "x")).toThrow(/a folder is in the way/);
  });
});
