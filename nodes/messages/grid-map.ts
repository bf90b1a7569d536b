/**
 * Between an elevation grid and grid_map_msgs/GridMap. A layer there is a column-major matrix whose rows run towards -x
 * and whose columns run towards -y, which is the grid's own order backwards.
 */
import { IDENTITY } from "../../lib/geometry/se3.ts";
import { toPoseMessage } from "../../lib/graph/geometry-messages.ts";
import type { ElevationGrid } from "../../lib/mapping/elevation/grid.ts";
import type { GridMap } from "../../msgs/generated/grid_map_msgs.ts";
import type { Header } from "../../msgs/generated/std_msgs.ts";

const LAYERS = ["elevation", "variance"] as const;

export function toGridMap(header: Header, grid: ElevationGrid): GridMap {
  const { centreXM, centreYM, cellSizeM, cellsPerSide: side } = grid;
  const pose = { ...toPoseMessage(IDENTITY), position: { x: centreXM, y: centreYM, z: 0 } };
  const dim = [
    { label: "column_index", size: side, stride: side * side },
    { label: "row_index", size: side, stride: side },
  ];
  return {
    header,
    info: { resolution: cellSizeM, length_x: side * cellSizeM, length_y: side * cellSizeM, pose },
    layers: LAYERS,
    basic_layers: ["elevation"],
    data: LAYERS.map((layer) => ({ layout: { dim, data_offset: 0 }, data: grid[layer].toReversed() })),
    outer_start_index: 0,
    inner_start_index: 0,
  };
}

/** Reads what `toGridMap` writes: a square map with both layers, whose circular buffer starts at (0, 0). */
export function fromGridMap({ info, layers, data }: GridMap): ElevationGrid {
  const [elevation, variance] = LAYERS.map((layer) => data[layers.indexOf(layer)].data.toReversed());
  return {
    centreXM: info.pose.position.x,
    centreYM: info.pose.position.y,
    cellSizeM: info.resolution,
    cellsPerSide: Math.round(info.length_x / info.resolution),
    elevation,
    variance,
  };
}
