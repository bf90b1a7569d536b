import { readFileSync } from "node:fs";
import { InputError } from "../../base/errors.ts";
import { accessInput } from "../../base/text.ts";
import type { Mesh } from "../../mapping/mesh.ts";
import { writeAtomically } from "./output-folder.ts";

export interface PointCloud {
  /** x, y, z of each point, in the world. */
  readonly positions: Float32Array;
  /** Red, green and blue of each point. */
  readonly colours: Uint8Array;
}

/** The dense surface where a rig builds one, and else the sparse points. */
export type RunMap = PointCloud | Mesh;

export function isMesh(map: RunMap): map is Mesh {
  return "triangles" in map;
}

const VERTEX_BYTES = 15;
/** The number of corners, then their indices. */
const FACE_BYTES = 13;
const VERTEX_PROPERTIES = ["float x", "float y", "float z", "uchar red", "uchar green", "uchar blue"];
const MAX_HEADER_BYTES = 512;

function header(vertices: number, faces?: number): string {
  const lines = [
    "ply",
    "format binary_little_endian 1.0",
    `element vertex ${vertices}`,
    ...VERTEX_PROPERTIES.map((property) => `property ${property}`),
    ...(faces === undefined ? [] : [`element face ${faces}`, "property list uchar int vertex_indices"]),
    "end_header",
  ];
  return `${lines.join("\n")}\n`;
}

function vertexBytes({ positions, colours }: PointCloud): Buffer {
  if (colours.length !== positions.length) throw new RangeError("a point cloud needs one colour for each point");
  if (!positions.every(Number.isFinite)) throw new RangeError("a map point is not finite");
  const bytes = Buffer.alloc((positions.length / 3) * VERTEX_BYTES);
  for (let point = 0; 3 * point < positions.length; point++)
    for (let axis = 0; axis < 3; axis++) {
      bytes.writeFloatLE(positions[3 * point + axis], point * VERTEX_BYTES + 4 * axis);
      bytes[point * VERTEX_BYTES + 12 + axis] = colours[3 * point + axis];
    }
  return bytes;
}

function faceBytes({ positions, triangles }: Mesh): Buffer {
  if (triangles.some((vertex) => 3 * vertex >= positions.length)) throw new RangeError("a triangle lacks a vertex");
  const bytes = Buffer.alloc((triangles.length / 3) * FACE_BYTES);
  for (let face = 0; 3 * face < triangles.length; face++) {
    bytes[face * FACE_BYTES] = 3;
    for (let corner = 0; corner < 3; corner++)
      bytes.writeInt32LE(triangles[3 * face + corner], face * FACE_BYTES + 1 + 4 * corner);
  }
  return bytes;
}

export function writeMapPly(path: string, map: RunMap): void {
  const vertices = map.positions.length / 3;
  writeAtomically(
    path,
    isMesh(map)
      ? [header(vertices, map.triangles.length / 3), vertexBytes(map), faceBytes(map)]
      : [header(vertices), vertexBytes(map)],
  );
}

function readVertices(bytes: Buffer, count: number): PointCloud {
  const cloud = { positions: new Float32Array(3 * count), colours: new Uint8Array(3 * count) };
  for (let point = 0; point < count; point++)
    for (let axis = 0; axis < 3; axis++) {
      cloud.positions[3 * point + axis] = bytes.readFloatLE(point * VERTEX_BYTES + 4 * axis);
      cloud.colours[3 * point + axis] = bytes[point * VERTEX_BYTES + 12 + axis];
    }
  return cloud;
}

function readFaces(bytes: Buffer, count: number): Uint32Array {
  const triangles = new Uint32Array(3 * count);
  for (let face = 0; face < count; face++)
    for (let corner = 0; corner < 3; corner++)
      triangles[3 * face + corner] = bytes.readInt32LE(face * FACE_BYTES + 1 + 4 * corner);
  return triangles;
}

/** Reads the layouts that `writeMapPly` writes, and no other. */
export function readMapPly(path: string): RunMap {
  const bytes = accessInput(path, () => readFileSync(path));
  const [top] = bytes.toString("latin1", 0, MAX_HEADER_BYTES).split(/(?<=end_header\n)/);
  const [vertices, faces] = [/element vertex (\d+)/, /element face (\d+)/].map((line) => line.exec(top)?.[1]);
  if (top !== header(Number(vertices), faces === undefined ? undefined : Number(faces)))
    throw new InputError(`${path}: expected a binary PLY of float x, y, z and uchar colours. Give a run's map.ply.`);
  const section = (start: number, count: number, itemBytes: number, items: string): Buffer => {
    const found = Math.floor((bytes.length - start) / itemBytes);
    if (found < count)
      throw new InputError(`${path}: expected ${count} ${items}, found ${found}. Copy the file again.`);
    return bytes.subarray(start);
  };
  const cloud = readVertices(section(top.length, Number(vertices), VERTEX_BYTES, "points"), Number(vertices));
  if (faces === undefined) return cloud;
  const facesStart = top.length + Number(vertices) * VERTEX_BYTES;
  return { ...cloud, triangles: readFaces(section(facesStart, Number(faces), FACE_BYTES, "faces"), Number(faces)) };
}
