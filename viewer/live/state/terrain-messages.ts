/** Reads the dense map and the elevation map, and throws for what cannot be drawn. */
import { coarsened } from "../../../lib/mapping/coarsen.ts";
import type { ElevationGrid } from "../../../lib/mapping/elevation/grid.ts";
import type { Mesh } from "../../../lib/mapping/mesh.ts";
import type { GridMap } from "../../../msgs/generated/grid_map_msgs.ts";
import type { SurfaceMesh } from "../../../msgs/generated/kinegraph_msgs.ts";
import { fromGridMap } from "../../../nodes/messages/grid-map.ts";

/** As many as the report holds. */
const MAX_TRIANGLES = 200_000;

/** Undefined for a mesh without triangles. */
export function denseMapOf({ positions, colours, triangles }: SurfaceMesh): Mesh | undefined {
  if (colours.length !== positions.length || triangles.some((vertex) => 3 * vertex >= positions.length))
    throw new Error("its vertices, colours and triangles do not match");
  if (!positions.every(Number.isFinite)) throw new Error("a vertex is not finite");
  return triangles.length > 0 ? coarsened({ positions, colours, triangles }, MAX_TRIANGLES) : undefined;
}

export function gridOf(message: GridMap): ElevationGrid {
  const { info, layers, outer_start_index, inner_start_index } = message;
  const hasLayers = layers.includes("elevation") && layers.includes("variance");
  if (!hasLayers || info.length_x !== info.length_y || outer_start_index !== 0 || inner_start_index !== 0)
    throw new Error("expected a square map with the layers elevation and variance, whose start indices are 0");
  return fromGridMap(message);
}
