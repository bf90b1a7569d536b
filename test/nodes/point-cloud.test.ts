import { expect, test } from "vitest";
import { InputError } from "../../lib/base/errors.ts";
import { header } from "../../lib/graph/stamps.ts";
import { type PointCloud2, PointField } from "../../msgs/generated/sensor_msgs.ts";
import { readCloud, toCloud } from "../../nodes/messages/point-cloud.ts";

const TYPES = ["Int8", "Uint8", "Int16", "Uint16", "Int32", "Uint32", "Float32", "Float64"] as const;
const NAMES = ["intensity", "z", "variance", "x", "y"];

/** Two padded rows of two points, whose fields lie at odd offsets in a buffer that begins at an odd byte. */
function packed(points: number[][], type: (typeof TYPES)[number] = "Float32", isBig = false): PointCloud2 {
  const data = new Uint8Array(3 + 2 * 107).fill(0xff).subarray(3);
  const view = new DataView(data.buffer, 3);
  const fields = NAMES.map((name, at) => ({ name, offset: 1 + 9 * at, datatype: TYPES.indexOf(type) + 1, count: 1 }));
  for (const [n, [x, y, z, variance]] of points.entries())
    for (const [at, value] of [7, z, variance, x, y].entries())
      view[`set${type}`](107 * (n >> 1) + 50 * (n & 1) + fields[at].offset, value, !isBig);
  const shape = { width: 2, height: 2, point_step: 50, row_step: 107 };
  return { header: header(0n, "lidar"), ...shape, fields, is_bigendian: isBig, data, is_dense: false };
}

const POINTS = [0, 1, 2, 3].map((n) => [n, 10 + n, 100 + n, 2 * n]);

test.each(TYPES)("fields of %s are read in either byte order", (type) => {
  const points = POINTS.map(([x, ...rest]) => [type.startsWith("U") ? x : -1 - x, ...rest]);
  for (const isBig of [false, true]) {
    const { positions, variances = [] } = readCloud(packed(points, type, isBig));
    expect([[...positions], [...variances]]).toEqual([points.flatMap((point) => point.slice(0, 3)), [0, 2, 4, 6]]);
  }
});

test("points that are not finite, or have no valid variance, are left out", () => {
  const cloud = packed([
    [Number.NaN, 0, 0, 1],
    [1, 2, 3, 4],
    [0, 0, Number.POSITIVE_INFINITY, 1],
    [5, 6, 7, -1],
  ]);
  expect(readCloud(cloud)).toEqual({ positions: Float64Array.of(1, 2, 3), variances: Float32Array.of(4) });
  const plain = { ...cloud, fields: cloud.fields.filter(({ name }) => name !== "variance") };
  expect(readCloud(plain)).toEqual({ positions: Float64Array.of(1, 2, 3, 5, 6, 7) });
});

test("what is written is read back, even if a driver leaves row_step at 0", () => {
  const cloud = { positions: Float64Array.of(1, 2, 3, 4, 5, 6), variances: Float32Array.of(0.5, 0.25) };
  expect(readCloud({ ...toCloud(header(0n, "map"), cloud), width: 1, height: 2, row_step: 0 })).toEqual(cloud);
});

const whole = packed(POINTS);
test.each<[string, Partial<PointCloud2>]>([
  ["expected the fields x, y and z, found intensity, z", { fields: whole.fields.slice(0, 2) }],
  ["expected 207 bytes for 2 × 2 points, found 150", { data: whole.data.subarray(0, 150) }],
  ["y ends at byte 41 of a point that has 40", { point_step: 40 }],
  [
    "expected a datatype from 1 to 8 for x, found 9",
    { fields: [{ name: "x", offset: 0, datatype: PointField.FLOAT64 + 1, count: 1 }] },
  ],
])("a malformed cloud is refused: %s", (cause, changes) => {
  const read = () => readCloud({ ...whole, ...changes });
  expect(read).toThrow(InputError);
  expect(read).toThrow(`the cloud in frame "lidar": ${cause}.`);
});
