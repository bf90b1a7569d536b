/** The report's 3D replay. */
import type { SkinnedMesh } from "../../lib/body/surface/skinning.ts";
import type { Instant, Replay } from "../../lib/formats/report/replay.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import type { Mesh } from "../../lib/mapping/mesh.ts";
import { card, placeholder } from "../element.ts";
import { frameScene, frameWearer } from "../framing.ts";
import { COLOURS } from "../palette.ts";
import { floorGrid, frustum, mapPoints, trail } from "../scene-objects.ts";
import { createStage } from "../stage.ts";
import { cameraPoseOf, gridReader, momentOf } from "./moments.ts";
import type { Player } from "./player.ts";
import type { Track } from "./tracks.ts";

const HEADING = "3D replay";

export function sceneView(
  replay: Replay,
  tracks: readonly Track[],
  meshes: readonly SkinnedMesh[],
  denseMap: Mesh | undefined,
  player: Player,
): HTMLElement {
  const { instants, intrinsics, map, isMetric, wearer } = replay;
  if (tracks.length === 0 && map.points.length === 0)
    return card(HEADING, [], placeholder("This run found no camera poses, people or map points."));
  const stage = createStage();
  if (!stage) return card(HEADING, [], placeholder("The 3D replay needs WebGL 2, which this browser has turned off."));

  const framing = frameScene({
    cameras: instants.flatMap((instant) => cameraPoseOf(instant) ?? []),
    positions: instants.flatMap(({ bodies }) => bodies.flatMap((body) => body.joints)),
    mapPoints: map.points,
    isMetric,
  });
  const firstBody = instants.find(({ bodies }) => bodies.length > 0)?.bodies[0];
  const closeUp = wearer && firstBody && frameWearer(firstBody.joints);
  stage.aim(closeUp ?? framing, isMetric);
  if (closeUp) stage.followWearer();
  if (!denseMap) stage.world.add(mapPoints(map));
  if (isMetric) stage.world.add(floorGrid(framing, closeUp));
  for (const { positions, colour } of tracks) {
    const liesOnFloor = isMetric && !wearer && colour !== COLOURS.camera;
    stage.world.add(
      trail(liesOnFloor ? positions.map((at): Vec3 | undefined => at && [at[0], at[1], 0]) : positions, colour),
    );
  }
  if (intrinsics) stage.cameraModel.add(frustum(intrinsics));

  const gridAt = gridReader(replay);
  let shown: Instant | undefined;
  player.follow(() => {
    const { instant } = player;
    if (instant && instant !== shown)
      stage.show({ ...momentOf(instant, meshes), denseMap, grid: gridAt(instant.timeS) });
    shown = instant;
  });
  return card(HEADING, [...(meshes.length > 0 ? stage.layerTools : []), ...stage.viewTools], stage.node);
}
