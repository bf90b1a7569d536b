import { expect, test } from "vitest";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { areaM2, coarsened } from "../../lib/mapping/coarsen.ts";
import { ROOM, roomMesh, STEP } from "../nodes/staged-wearer.ts";

const fine = roomMesh(0.125);

test.each([3000, 300, 1])("a room keeps within %d triangles, and uses every vertex that is left", (limit) => {
  const { positions, triangles } = coarsened(fine, limit);
  expect(triangles.length / 3).toBeLessThanOrEqual(limit);
  expect(new Set(triangles).size).toBe(positions.length / 3);
});

test("a coarser room keeps its area, its colours and the side that each wall shows", () => {
  const coarse = coarsened(fine, 3000);
  expect(coarse.triangles.length / 3).toBeGreaterThan(1000);
  // Cubes of 0.3 m bevel the edges, by about 6% of the area.
  expect(Math.abs(areaM2(coarse) / areaM2(fine) - 1)).toBeLessThan(0.1);
  const [middle, step] = [vec3.lerp(...ROOM, 0.5), vec3.lerp(...STEP, 0.5)];
  const faces = Array.from({ length: coarse.triangles.length / 3 }, (_, face) =>
    vec3.at(coarse.triangles, face).map((vertex) => vec3.at(coarse.positions, vertex)),
  );
  const facesInwards = ([a, b, c]: vec3.Vec3[]) =>
    vec3.dot(vec3.cross(vec3.sub(b, a), vec3.sub(c, a)), vec3.sub(middle, a)) > 0;
  expect(faces.filter(([a]) => vec3.distance(a, step) > 1).every(facesInwards)).toBe(true);
  const ceiling = [...new Set(coarse.triangles)].filter((vertex) => coarse.positions[3 * vertex + 2] === ROOM[1][2]);
  expect(ceiling.filter((vertex) => coarse.colours[3 * vertex] === 200).length).toBeGreaterThan(100);
});

test("a mesh that is small enough stays as it is", () => {
  expect(coarsened(fine, fine.triangles.length / 3)).toBe(fine);
});
