/** The report's video. */
import type { SkinnedMesh } from "../../lib/body/surface/skinning.ts";
import type { Instant, Replay } from "../../lib/formats/report/replay.ts";
import { card, placeholder } from "../element.ts";
import { createScreen } from "../screen.ts";
import { isWithin } from "../wearer/record.ts";
import { momentOf } from "./moments.ts";
import { indexAt, type Player } from "./player.ts";

/** Decodes one picture at a time and then catches up, so that a slow machine skips frames and never queues them. */
function showPictures(wanted: () => Instant, draw: (instant: Instant, image: HTMLImageElement) => void): () => void {
  const image = new Image();
  let [loaded, isLoading] = [undefined as Instant | undefined, false];
  const refresh = (): void => {
    if (isLoading) return;
    if (loaded) draw(loaded, image);
    if (loaded === wanted()) return;
    [loaded, isLoading] = [wanted(), true];
    image.src = `data:image/jpeg;base64,${loaded.picture}`;
  };
  image.onload = image.onerror = () => {
    isLoading = false;
    refresh();
  };
  return refresh;
}

export function videoView(
  { intrinsics, instants, map, wearer }: Replay,
  meshes: readonly SkinnedMesh[],
  player: Player,
): HTMLElement {
  const pictured = instants.filter((instant) => instant.picture !== undefined);
  if (!intrinsics || pictured.length === 0) return card("Video", [], placeholder("This run has no video."));
  const wanted = (): Instant => pictured[indexAt(pictured, player.timeS)];
  const refresh = showPictures(wanted, (instant, image) =>
    screen.draw({
      ...momentOf(instant, meshes),
      image: image.naturalWidth > 0 ? image : undefined,
      intrinsics,
      keypoints: instant.keypoints,
      mapPoints: map.points,
      status: instant.camera ? (isWithin(wearer?.blind ?? [], instant.timeS) ? "IMUs alone" : "") : "No camera pose",
    }),
  );
  const screen = createScreen(meshes.length > 0, refresh);
  screen.keypointTool.hidden = !!wearer;
  player.follow(refresh);
  return card("Video", screen.tools, screen.node);
}
