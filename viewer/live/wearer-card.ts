/** The plots of a wearer's last few seconds. */
import { element, row, stack } from "../element.ts";
import { wearerPlots } from "../wearer/plots.ts";
import type { Card } from "./parts.ts";
import type { DataSource } from "./state/data-source.ts";

/** Lines that move faster are no easier to read, and the page may share its processor with the graph. */
const PERIOD_MS = 200;

export function wearerCard(): Card {
  const plots = wearerPlots("Before now");
  const node = element("div", { class: "column" }, plots.lanes, row(plots.plan, stack(...plots.charts)));
  let drawnMs = Number.NEGATIVE_INFINITY;
  const update = ({ world, film }: DataSource, isSettled: boolean): void => {
    const frame = film.estimated(isSettled);
    if (!frame || (!isSettled && performance.now() - drawnMs < PERIOD_MS)) return;
    drawnMs = performance.now();
    plots.show({ ...world.wearer.recordUntil(frame.stampNs), denseMap: world.denseMap });
    plots.mark(0);
  };
  return { node, update };
}
