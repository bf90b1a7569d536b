/** The dense map's messages. */
import { header } from "../../lib/graph/stamps.ts";
import type { Mesh, SurfacePoints } from "../../lib/mapping/mesh.ts";
import type { SurfaceMesh } from "../../msgs/generated/kinegraph_msgs.ts";
import { type PointCloud2, PointField } from "../../msgs/generated/sensor_msgs.ts";
import { FRAMES } from "../topics.ts";

export function toSurfaceMesh(stampNs: bigint, { positions, colours, triangles }: Mesh): SurfaceMesh {
  return { header: header(stampNs, FRAMES.map), positions, colours, triangles };
}

export function fromSurfaceMesh({ positions, colours, triangles }: SurfaceMesh): Mesh {
  return { positions, colours, triangles };
}

/** Floats with PCL's names. `rgb` holds the bytes blue, green, red and alpha. */
const SURFACE_FIELDS = ["x", "y", "z", "rgb", "normal_x", "normal_y", "normal_z", "variance"].map((name, at) => ({
  name,
  offset: 4 * at,
  datatype: PointField.FLOAT32,
  count: 1,
}));

export function toSurfaceCloud(
  stampNs: bigint,
  { positions, colours, normals, variances }: SurfacePoints,
): PointCloud2 {
  const stride = SURFACE_FIELDS.length;
  const floats = new Float32Array(stride * variances.length);
  const data = new Uint8Array(floats.buffer);
  for (let point = 0, at = 0; point < variances.length; point++, at += stride) {
    for (let axis = 0; axis < 3; axis++) {
      floats[at + axis] = positions[3 * point + axis];
      data[4 * (at + 3) + axis] = colours[3 * point + 2 - axis];
      floats[at + 4 + axis] = normals[3 * point + axis];
    }
    data[4 * (at + 3) + 3] = 255;
    floats[at + 7] = variances[point];
  }
  return {
    header: header(stampNs, FRAMES.map),
    height: 1,
    width: variances.length,
    fields: SURFACE_FIELDS,
    is_bigendian: false,
    point_step: 4 * stride,
    row_step: data.length,
    data,
    is_dense: true,
  };
}
