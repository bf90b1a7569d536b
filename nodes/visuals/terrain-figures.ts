/** The dense map, the elevation map and the ground's forces, small enough for a bag and a socket. */
import { elevationSheet, type Sheet } from "../../lib/formats/elevation-sheet.ts";
import type { GroundForce } from "../../lib/formats/ground-force.ts";
import { arrowLengthM, FORCE_COLOUR } from "../../lib/formats/palette.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { toPoint, toPoseMessage } from "../../lib/graph/geometry-messages.ts";
import { coarsened } from "../../lib/mapping/coarsen.ts";
import type { ElevationGrid } from "../../lib/mapping/elevation/grid.ts";
import type { Mesh } from "../../lib/mapping/mesh.ts";
import { type Arrow, colorOf, type Figure, type Triangles } from "./figures.ts";

const ARROW_M = { shaft: 0.02, head: 0.05, headLength: 0.07 };
/** The sheet lies this far over its heights, or the dense map would show through it. */
const SHEET_LIFT_M = 0.02;
/** Numbers on a coarse binary lattice end in zero bytes, which a bag compresses. These are about 1 mm, and one level of 256. */
const STEPS = { perM: 1024, perColour: 256 };

function toTriangles({ positions, colours, opacities, triangles }: Sheet, liftM = 0): Triangles {
  const length = positions.length / 3;
  const snapped = (valueM: number): number => Math.round(valueM * STEPS.perM) / STEPS.perM;
  const points = Array.from({ length }, (_, vertex) => {
    const [x, y, z] = vec3.at(positions, vertex);
    return toPoint([snapped(x), snapped(y), snapped(z + liftM)]);
  });
  const colors = Array.from({ length }, (_, vertex) => {
    const [r, g, b] = vec3.scale(vec3.at(colours, vertex), 1 / STEPS.perColour);
    return { r, g, b, a: Math.round((opacities?.[vertex] ?? 1) * STEPS.perColour) / STEPS.perColour };
  });
  return { points, colors, corners: triangles };
}

/** Those triangles that lie wholly below a height, with only their own vertices. */
function below({ positions, colours, triangles }: Mesh, topM: number): Mesh {
  const [kept, indices] = [[] as number[], new Int32Array(positions.length / 3).fill(-1)];
  const corners: number[] = [];
  for (let first = 0; first < triangles.length; first += 3) {
    const heightOf = (corner: number): number => positions[3 * triangles[first + corner] + 2];
    if (Math.max(heightOf(0), heightOf(1), heightOf(2)) > topM) continue;
    for (let corner = first; corner < first + 3; corner++) {
      if (indices[triangles[corner]] < 0) indices[triangles[corner]] = kept.push(triangles[corner]) - 1;
      corners.push(indices[triangles[corner]]);
    }
  }
  const sourceOf = (at: number): number => 3 * kept[Math.floor(at / 3)] + (at % 3);
  return {
    positions: new Float32Array(3 * kept.length).map((_, at) => positions[sourceOf(at)]),
    colours: new Uint8Array(3 * kept.length).map((_, at) => colours[sourceOf(at)]),
    triangles: Uint32Array.from(corners),
  };
}

/** Foxglove and RViz draw both sides of a triangle, so a ceiling would hide the room. All above `topM` is left out. */
export function surfaceFigures(mesh: Mesh, topM: number, maxTriangles: number): Figure[] {
  const shown = coarsened(below(mesh, topM), maxTriangles);
  return shown.triangles.length > 0 ? [{ id: "surface", triangles: toTriangles(shown) }] : [];
}

export function elevationFigures(grid: ElevationGrid, maxSide: number): Figure[] {
  const sheet = elevationSheet(grid, maxSide);
  return sheet.triangles.length > 0 ? [{ id: "elevation", triangles: toTriangles(sheet, SHEET_LIFT_M) }] : [];
}

function toArrow({ position, force }: GroundForce): Arrow {
  const [along, lengthM] = [vec3.normalize(force), arrowLengthM(force)];
  const [across] = vec3.tangentBasis(along);
  return {
    pose: toPoseMessage({ R: mat3.fromColumns(along, across, vec3.cross(along, across)), t: position }),
    lengthM,
    shaftWidthM: ARROW_M.shaft,
    headLengthM: Math.min(ARROW_M.headLength, lengthM / 2),
    headWidthM: ARROW_M.head,
    color: colorOf(FORCE_COLOUR),
  };
}

export function forceFigures(forces: readonly GroundForce[]): Figure[] {
  return forces.length > 0 ? [{ id: "ground forces", arrows: forces.map(toArrow) }] : [];
}
