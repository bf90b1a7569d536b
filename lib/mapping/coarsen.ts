/** Makes a mesh small enough to show, by merging the vertices in each cube of a lattice (Rossignac and Borrel, 1993). */
import type { Mesh } from "./mesh.ts";

/** A slanting or a noisy surface passes through more cubes than its area suggests, so the first try is this much coarser. */
const FIRST_MARGIN = 1.2;
const RETRY_MARGIN = 1.05;
/** Cubes along each axis, so that a cube's number is exact in a double. Those further apart share numbers. */
const LATTICE = 2 ** 17;

export function areaM2({ positions: p, triangles }: Mesh): number {
  let doubled = 0;
  for (let corner = 0; corner < triangles.length; corner += 3) {
    const [a, b, c] = [3 * triangles[corner], 3 * triangles[corner + 1], 3 * triangles[corner + 2]];
    const [ux, uy, uz] = [p[b] - p[a], p[b + 1] - p[a + 1], p[b + 2] - p[a + 2]];
    const [vx, vy, vz] = [p[c] - p[a], p[c + 1] - p[a + 1], p[c + 2] - p[a + 2]];
    doubled += Math.sqrt((uy * vz - uz * vy) ** 2 + (uz * vx - ux * vz) ** 2 + (ux * vy - uy * vx) ** 2);
  }
  return doubled / 2;
}

/** For each vertex, the first one in its cube. Cubes are centred on the lattice, so that a floor at z = 0 is in one layer. */
function leadersOf(positions: Float32Array, cubeM: number): Uint32Array {
  const [leaders, byCube] = [new Uint32Array(positions.length / 3), new Map<number, number>()];
  for (let vertex = 0; vertex < leaders.length; vertex++) {
    let cube = 0;
    for (let axis = 0; axis < 3; axis++)
      cube = cube * LATTICE + (Math.round(positions[3 * vertex + axis] / cubeM) & (LATTICE - 1));
    leaders[vertex] = byCube.get(cube) ?? vertex;
    if (leaders[vertex] === vertex) byCube.set(cube, vertex);
  }
  return leaders;
}

/** Those that still have three corners, each once. The two sides of a thin wall run opposite ways, and both stay. */
function trianglesBetween(leaders: Uint32Array, triangles: Uint32Array): number[] {
  const kept: number[] = [];
  /** For each least corner, the other two of its triangles, as one number. */
  const seen = new Map<number, number[]>();
  for (let corner = 0; corner < triangles.length; corner += 3) {
    const [a, b, c] = [leaders[triangles[corner]], leaders[triangles[corner + 1]], leaders[triangles[corner + 2]]];
    if (a === b || b === c || c === a) continue;
    const [least, second, third] = a < b && a < c ? [a, b, c] : b < c ? [b, c, a] : [c, a, b];
    const [others, pair] = [seen.get(least) ?? [], second * leaders.length + third];
    if (others.includes(pair)) continue;
    if (others.push(pair) === 1) seen.set(least, others);
    kept.push(least, second, third);
  }
  return kept;
}

/** Each leader that a triangle names becomes the mean of its followers. */
function merged(mesh: Mesh, leaders: Uint32Array, corners: readonly number[]): Mesh {
  const indices = new Int32Array(leaders.length).fill(-1);
  let count = 0;
  for (const leader of corners) if (indices[leader] < 0) indices[leader] = count++;
  const [positions, colours] = [new Float64Array(3 * count), new Float64Array(3 * count)];
  const followers = new Uint32Array(count);
  for (let vertex = 0; vertex < leaders.length; vertex++) {
    const index = indices[leaders[vertex]];
    if (index < 0) continue;
    followers[index]++;
    for (let axis = 0; axis < 3; axis++) {
      positions[3 * index + axis] += mesh.positions[3 * vertex + axis];
      colours[3 * index + axis] += mesh.colours[3 * vertex + axis];
    }
  }
  const meanOf = (total: number, at: number): number => total / followers[Math.floor(at / 3)];
  return {
    positions: Float32Array.from(positions.map(meanOf)),
    colours: Uint8Array.from(colours.map(meanOf).map(Math.round)),
    triangles: Uint32Array.from(corners, (leader) => indices[leader]),
  };
}

/** A mesh that is within the limit is returned as it is. */
export function coarsened(mesh: Mesh, maxTriangles: number): Mesh {
  if (mesh.triangles.length <= 3 * maxTriangles) return mesh;
  // A flat surface leaves two triangles for each cube.
  let cubeM = FIRST_MARGIN * Math.sqrt((2 * areaM2(mesh)) / maxTriangles) || 1;
  for (;;) {
    const leaders = leadersOf(mesh.positions, cubeM);
    const corners = trianglesBetween(leaders, mesh.triangles);
    if (corners.length <= 3 * maxTriangles) return merged(mesh, leaders, corners);
    cubeM *= RETRY_MARGIN * Math.sqrt(corners.length / (3 * maxTriangles));
  }
}
