/** Unpacks the replay's meshes and instants. */
import { JOINT_NAMES } from "../../lib/body/skeleton.ts";
import type { SkinnedMesh } from "../../lib/body/surface/skinning.ts";
import { unpackCells } from "../../lib/formats/report/grid-cells.ts";
import type { Instant, Replay, ReplayGrid } from "../../lib/formats/report/replay.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import type { ElevationGrid } from "../../lib/mapping/elevation/grid.ts";
import type { Mesh } from "../../lib/mapping/mesh.ts";
import type { Moment } from "../shown.ts";

function bytesOf(base64: string): ArrayBuffer {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes.buffer;
}

export function unpackMeshes({ surfaces }: Replay): SkinnedMesh[] {
  if (!surfaces) return [];
  const floatsOf = (base64: string): Float32Array => new Float32Array(bytesOf(base64));
  const skin = {
    triangles: new Uint32Array(bytesOf(surfaces.skin.triangles)),
    influences: new Uint8Array(bytesOf(surfaces.skin.influences)),
    weights: floatsOf(surfaces.skin.weights),
  };
  return surfaces.meshes.map(({ restJoints, vertices, morphs }) => ({
    skin,
    restJoints,
    vertices: floatsOf(vertices),
    morphs: morphs.map(floatsOf),
  }));
}

export function unpackDenseMap({ denseMap }: Replay): Mesh | undefined {
  return (
    denseMap && {
      positions: new Float32Array(bytesOf(denseMap.positions)),
      colours: new Uint8Array(bytesOf(denseMap.colours)),
      triangles: new Uint32Array(bytesOf(denseMap.triangles)),
    }
  );
}

/** Gives the elevation map that holds at a time, as the same object for as long as it holds. */
export function gridReader({ grids }: Replay): (timeS: number) => ElevationGrid | undefined {
  let last: { readonly packed: ReplayGrid; readonly grid: ElevationGrid } | undefined;
  return (timeS) => {
    const packed = grids.findLast((grid) => grid.timeS <= timeS);
    if (packed !== last?.packed)
      last = packed && { packed, grid: unpackCells(packed.layout, new Uint8Array(bytesOf(packed.cells))) };
    return last?.grid;
  };
}

export function cameraPoseOf({ camera }: Instant): Pose | undefined {
  return camera && { R: so3.fromQuaternion(camera.rotation), t: camera.position };
}

export function momentOf(instant: Instant, meshes: readonly SkinnedMesh[]): Moment {
  const bodies = instant.bodies.map(({ surface, ...body }) => {
    const turns = JOINT_NAMES.map((_, joint) => so3.exp(vec3.scale(vec3.at(surface.turnsMrad, joint), 1e-3)));
    return { ...body, mesh: meshes[surface.mesh], pose: { ...surface, turns } };
  });
  return { T_world_camera: cameraPoseOf(instant), bodies, forces: instant.forces };
}
