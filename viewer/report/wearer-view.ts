import type { Replay } from "../../lib/formats/report/replay.ts";
import type { Mesh } from "../../lib/mapping/mesh.ts";
import { type WearerPlots, wearerPlots } from "../wearer/plots.ts";
import { wearerSample } from "../wearer/record.ts";
import type { Player } from "./player.ts";

/** Undefined unless someone wore IMUs and has a body. */
export function wearerView(
  { instants, wearer }: Replay,
  denseMap: Mesh | undefined,
  player: Player,
): WearerPlots | undefined {
  const samples = instants.flatMap(({ timeS, bodies: [body], forces }) =>
    body ? [wearerSample(timeS, body, forces)] : [],
  );
  if (!wearer || samples.length === 0) return undefined;
  const plots = wearerPlots("Since start", (timeS) => player.seek(timeS));
  plots.show({ ...wearer, samples, denseMap });
  player.follow(() => plots.mark(player.timeS));
  return plots;
}
