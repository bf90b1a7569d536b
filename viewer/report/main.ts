import "uplot/dist/uPlot.min.css";
import "../style.css";
import { REPLAY_ELEMENT_ID, type Replay } from "../../lib/formats/report/replay.ts";
import { element, row, stack } from "../element.ts";
import { transport } from "../transport.ts";
import { unpackDenseMap, unpackMeshes } from "./moments.ts";
import { heading, noteCards } from "./notes.ts";
import { Player } from "./player.ts";
import { plots } from "./plots.ts";
import { sceneView } from "./scene-view.ts";
import { tracksOf } from "./tracks.ts";
import { videoView } from "./video-view.ts";
import { wearerView } from "./wearer-view.ts";

const replay: Replay = JSON.parse(document.getElementById(REPLAY_ELEMENT_ID)?.textContent ?? "");
const player = new Player(replay.instants);
const tracks = tracksOf(replay);
const [meshes, denseMap] = [unpackMeshes(replay), unpackDenseMap(replay)];

// The page opens on the first frame that has something to show.
const opening = replay.instants.find(({ camera, picture }) => camera && picture);
player.seek(opening?.timeS ?? 0);
document.title = `${replay.title} · kinegraph`;
const [scene, wearer] = [sceneView(replay, tracks, meshes, denseMap, player), wearerView(replay, denseMap, player)];
const controls = transport(player, Number(replay.start), replay.gaps);
const own = plots(replay, tracks, player);

function rows(): HTMLElement[] {
  if (!wearer) return [row(scene, videoView(replay, meshes, player)), controls, row(...own)];
  const { plan, lanes, charts } = wearer;
  if (!replay.intrinsics) return [row(scene, plan), controls, lanes, row(...charts, ...own)];
  return [row(scene, videoView(replay, meshes, player)), controls, lanes, row(plan, stack(...charts, ...own))];
}

document.body.append(heading(replay), element("main", {}, ...rows(), row(...noteCards(replay))));
