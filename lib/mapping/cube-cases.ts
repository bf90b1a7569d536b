/**
 * The triangles of marching cubes, derived from the cube's faces. Corner c lies at (c & 1, c >> 1 & 1, c >> 2), and the
 * edge 3c + a leaves corner c along axis a. Bit c of a case is set if that corner lies behind the surface.
 */

/** Each face's corners, anticlockwise as seen from outside. */
const FACES: readonly (readonly number[])[] = [0, 1, 2].flatMap((axis) => {
  const [own, u, v] = [0, 1, 2].map((turn) => 1 << ((axis + turn) % 3));
  return [[0, v, u | v, u], [0, u, u | v, v].map((corner) => corner | own)];
});

function edgeBetween(a: number, b: number): number {
  return 3 * Math.min(a, b) + Math.log2(a ^ b);
}

const FACE_EDGES = FACES.map((corners) => corners.map((corner, at) => edgeBetween(corner, corners[(at + 1) % 4])));

/**
 * On each face, a line cuts off every run of solid corners. It depends on that face alone, so the cube beyond draws the
 * same line and the surface has no cracks. The lines join into loops round the cube.
 */
function loopsOf(solid: number): number[][] {
  const isSolid = (corner: number): boolean => ((solid >> corner) & 1) === 1;
  const next = new Map<number, number>();
  for (const [face, corners] of FACES.entries())
    for (let entry = 0; entry < 4; entry++) {
      if (isSolid(corners[entry]) || !isSolid(corners[(entry + 1) % 4])) continue;
      let exit = (entry + 1) % 4;
      while (isSolid(corners[(exit + 1) % 4])) exit = (exit + 1) % 4;
      next.set(FACE_EDGES[face][entry], FACE_EDGES[face][exit]);
    }
  const loops: number[][] = [];
  for (const first of next.keys()) {
    const loop = [first];
    for (let edge = next.get(first); edge !== undefined && edge !== first; edge = next.get(edge)) loop.push(edge);
    for (const edge of loop) next.delete(edge);
    loops.push(loop);
  }
  return loops;
}

/** A fan from a vertex whose diagonals all run through the cube. One along a face could meet the next cube's. */
function triangulate(loop: readonly number[]): number[] {
  const turns = loop.map((_, first) => [...loop.slice(first), ...loop.slice(0, first)]);
  const shareFace = (a: number, b: number): boolean =>
    FACE_EDGES.some((edges) => edges.includes(a) && edges.includes(b));
  const [hub, ...rim] = turns.find(([a, ...others]) => !others.slice(1, -1).some((b) => shareFace(a, b))) ?? loop;
  return rim.slice(1).flatMap((edge, at) => [hub, rim[at], edge]);
}

/** For each case, three edges for each triangle, anticlockwise as seen from free space. */
export const CUBE_CASES: readonly Uint8Array[] = Array.from({ length: 256 }, (_, solid) =>
  Uint8Array.from(loopsOf(solid).flatMap(triangulate)),
);
