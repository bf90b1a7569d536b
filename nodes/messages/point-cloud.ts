/** Between PointCloud2, of any layout, and points with a variance. */
import { InputError } from "../../lib/base/errors.ts";
import type { SurfaceCloud } from "../../lib/mapping/elevation/cloud.ts";
import { type PointCloud2, PointField } from "../../msgs/generated/sensor_msgs.ts";
import type { Header } from "../../msgs/generated/std_msgs.ts";

const FIELDS = ["x", "y", "z", "variance"];

type Getter = (view: DataView, at: number, isLittleEndian: boolean) => number;

const DATATYPES = new Map<number, readonly [bytes: number, get: Getter]>([
  [PointField.INT8, [1, (view, at) => view.getInt8(at)]],
  [PointField.UINT8, [1, (view, at) => view.getUint8(at)]],
  [PointField.INT16, [2, (view, at, isLittle) => view.getInt16(at, isLittle)]],
  [PointField.UINT16, [2, (view, at, isLittle) => view.getUint16(at, isLittle)]],
  [PointField.INT32, [4, (view, at, isLittle) => view.getInt32(at, isLittle)]],
  [PointField.UINT32, [4, (view, at, isLittle) => view.getUint32(at, isLittle)]],
  [PointField.FLOAT32, [4, (view, at, isLittle) => view.getFloat32(at, isLittle)]],
  [PointField.FLOAT64, [8, (view, at, isLittle) => view.getFloat64(at, isLittle)]],
]);

function malformed({ header }: PointCloud2, cause: string): InputError {
  return new InputError(`the cloud in frame "${header.frame_id}": ${cause}. Check the program that published it.`);
}

/** Some drivers leave `row_step` at 0, or at its value from before they filtered the cloud. One row needs none. */
function rowStepOf(cloud: PointCloud2): number {
  const { width, height, point_step, row_step, data } = cloud;
  const rowStep = Math.max(row_step, width * point_step);
  const bytes = (height - 1) * rowStep + width * point_step;
  if (data.length < bytes)
    throw malformed(cloud, `expected ${bytes} bytes for ${width} × ${height} points, found ${data.length}`);
  return rowStep;
}

/** What reads a field of the point that starts at a byte, or undefined if the cloud has no such field. */
function readerOf(cloud: PointCloud2, name: string): ((start: number) => number) | undefined {
  const field = cloud.fields.find((other) => other.name === name);
  if (!field) return undefined;
  const { offset, datatype } = field;
  const [bytes, get] = DATATYPES.get(datatype) ?? [];
  if (!bytes || !get) throw malformed(cloud, `expected a datatype from 1 to 8 for ${name}, found ${datatype}`);
  if (offset + bytes > cloud.point_step)
    throw malformed(cloud, `${name} ends at byte ${offset + bytes} of a point that has ${cloud.point_step}`);
  const view = new DataView(cloud.data.buffer, cloud.data.byteOffset, cloud.data.byteLength);
  const isLittleEndian = !cloud.is_bigendian;
  return (start) => get(view, start + offset, isLittleEndian);
}

/** x, y, z and, if it is there, `variance`. Points with a value that is not finite, or a negative variance, are left out. */
export function readCloud(cloud: PointCloud2): SurfaceCloud {
  const { width, height, point_step, fields } = cloud;
  if (width * height === 0) return { positions: new Float64Array() };
  const [readX, readY, readZ, readVariance] = FIELDS.map((name) => readerOf(cloud, name));
  if (!readX || !readY || !readZ)
    throw malformed(
      cloud,
      `expected the fields x, y and z, found ${fields.map(({ name }) => name).join(", ") || "none"}`,
    );
  const rowStep = rowStepOf(cloud);
  const positions = new Float64Array(3 * width * height);
  const variances = new Float32Array(width * height);
  let count = 0;
  for (let row = 0; row < height; row++) {
    for (let start = row * rowStep, end = start + width * point_step; start < end; start += point_step) {
      const x = readX(start);
      const y = readY(start);
      const z = readZ(start);
      const variance = readVariance ? readVariance(start) : 0;
      if (!Number.isFinite(x + y + z + variance) || variance < 0) continue;
      positions[3 * count] = x;
      positions[3 * count + 1] = y;
      positions[3 * count + 2] = z;
      variances[count++] = variance;
    }
  }
  return {
    positions: positions.subarray(0, 3 * count),
    ...(readVariance && { variances: variances.subarray(0, count) }),
  };
}

export function toCloud(header: Header, { positions, variances }: Required<SurfaceCloud>): PointCloud2 {
  const floats = new Float32Array(FIELDS.length * variances.length);
  for (let at = 0; at < floats.length; at++) floats[at] = at % 4 === 3 ? variances[at >> 2] : positions[at - (at >> 2)];
  return {
    header,
    height: 1,
    width: variances.length,
    fields: FIELDS.map((name, at) => ({ name, offset: 4 * at, datatype: PointField.FLOAT32, count: 1 })),
    is_bigendian: false,
    point_step: 4 * FIELDS.length,
    row_step: floats.byteLength,
    data: new Uint8Array(floats.buffer),
    is_dense: true,
  };
}
