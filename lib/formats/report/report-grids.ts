import { deflateRawSync } from "node:zlib";
import type { ElevationGrid, GridLayout } from "../../mapping/elevation/grid.ts";
import { EvenSample } from "./even-sample.ts";
import { cellBytes } from "./grid-cells.ts";

/** Base64 makes this 4 MB of the page. */
const BUDGET_BYTES = 3e6;
/** What a grid's layout takes as JSON. */
const LAYOUT_BYTES = 120;

export interface ReportGrid {
  readonly stampNs: bigint;
  readonly layout: GridLayout;
  readonly cells: Uint8Array;
}

/** The elevation maps of a report, within a budget of bytes. */
export class ReportGrids {
  private readonly sample = new EvenSample<ReportGrid>(BUDGET_BYTES);

  get grids(): readonly ReportGrid[] {
    return this.sample.items;
  }

  /** Grids come in order of time. `make` is called only for one that is kept. */
  add(stampNs: bigint, make: () => ElevationGrid): void {
    if (!this.sample.wantsNext()) return;
    const grid = make();
    const [{ elevation, variance, ...layout }, cells] = [
      grid,
      new Uint8Array(deflateRawSync(cellBytes(grid), { level: 1 })),
    ];
    this.sample.keep({ stampNs, layout, cells }, LAYOUT_BYTES + cells.length);
  }
}
