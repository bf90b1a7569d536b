/** From a cloud of surfaces to the elevation grid round someone's feet: section 3.5 of EgoHDM. */
import type { Vec3 } from "../../geometry/vec3.ts";
import type { SurfaceCloud } from "./cloud.ts";
import { sortIntoColumns } from "./columns.ts";
import { settleEdges } from "./edges.ts";
import { fillHoles } from "./fill.ts";
import { type ElevationGrid, layoutAround } from "./grid.ts";
import { type Clearances, chooseLevels, MAX_SLOPE } from "./levels.ts";
import { measureCells } from "./measure.ts";
import { CloudTiles } from "./tiles.ts";

export interface SurveyOptions extends Clearances {
  readonly cellSizeM: number;
  readonly cellsPerSide: number;
  /** For a cloud without variances. */
  readonly pointSigmaM: number;
}

export const DEFAULT_SURVEY: SurveyOptions = {
  cellSizeM: 0.02,
  cellsPerSide: 100,
  pointSigmaM: 0.02,
  // Above any stair's rise, and below a seat or a low table.
  maxStepM: 0.3,
  // Above a table or a counter, and below anything that one only ducks under.
  overheadM: 1.2,
};

/** Points this far beyond the grid count too, so that a step at its rim has neighbours to confirm it. */
const MARGIN_M = 0.12;

/** Indexes a cloud once. The cost of each grid then depends only on the points over it. */
export class GroundSurvey {
  private readonly cloud: SurfaceCloud;
  private readonly options: SurveyOptions;
  private readonly tiles: CloudTiles;

  /** The cloud's frame has z up. */
  constructor(cloud: SurfaceCloud, options: SurveyOptions = DEFAULT_SURVEY) {
    this.cloud = cloud;
    this.options = options;
    this.tiles = new CloudTiles(cloud.positions);
  }

  /** `feet` is the grid's centre, at about the height of the ground there, which tells one storey from another. */
  gridAround(feet: Vec3): ElevationGrid {
    const { cloud, options } = this;
    const { positions } = cloud;
    const [xM, yM, feetM] = feet;
    const layout = layoutAround(xM, yM, options.cellSizeM, options.cellsPerSide);
    const isOnThisStorey = (point: number): boolean => {
      const beyondM = Math.abs(positions[3 * point + 2] - feetM) - options.overheadM;
      const distanceM2 = (positions[3 * point] - xM) ** 2 + (positions[3 * point + 1] - yM) ** 2;
      return beyondM <= 0 || beyondM ** 2 <= MAX_SLOPE ** 2 * distanceM2;
    };
    const reachM = (layout.cellSizeM * layout.cellsPerSide) / 2 + MARGIN_M;
    const chosen = this.tiles.within(layout.centreXM, layout.centreYM, reachM).filter(isOnThisStorey);
    const columns = sortIntoColumns(cloud, chosen, layout, reachM);
    const levels = settleEdges(columns, chooseLevels(columns, feet, options));
    const measured = measureCells(cloud, columns, levels, layout, options.pointSigmaM);
    return fillHoles(measured, columns.toleranceM);
  }
}
