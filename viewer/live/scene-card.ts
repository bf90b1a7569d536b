/** The live 3D view. Until the user moves it, the eye glides after what there is to see. */
import * as three from "three";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { card, element, placeholder } from "../element.ts";
import { type Framing, frameScene, frameWearer } from "../framing.ts";
import { keepInStep } from "../keep-in-step.ts";
import { floorGrid, frustum } from "../scene-objects.ts";
import { createStage } from "../stage.ts";
import { type Card, chooser, setChildren } from "./parts.ts";
import { rootsOf, sceneIn } from "./scene.ts";
import { axes, type Label, propsOf } from "./scenery.ts";
import type { DataSource } from "./state/data-source.ts";

const HEADING = "3D";
/** The time constant of the glide. */
const GLIDE_MS = 900;
/** As shares of the framed radius. */
const AXIS_SIZE = { pose: 0.12, frame: 0.04 };

/** The direction of the view stays, or the horizon would wobble. It all jumps when `basis` changes. */
function glider(): (wanted: Framing, basis: readonly unknown[], isSettled: boolean) => Framing {
  let last: { readonly framing: Framing; readonly basis: readonly unknown[]; readonly timeMs: number } | undefined;
  return (wanted, basis, isSettled) => {
    const timeMs = performance.now();
    let framing = wanted;
    if (last?.basis.every((part, index) => part === basis[index])) {
      const { centre, radius, up, toEye } = last.framing;
      const share = isSettled ? 1 : 1 - Math.exp((last.timeMs - timeMs) / GLIDE_MS);
      framing = {
        centre: vec3.lerp(centre, wanted.centre, share),
        radius: radius + share * (wanted.radius - radius),
        up,
        toEye,
      };
    }
    last = Number.isFinite(framing.radius) ? { framing, basis, timeMs } : undefined;
    return framing;
  };
}

function legendItem({ text, colour }: Label): HTMLElement {
  const item = element("li", {}, text);
  item.style.setProperty("--colour", colour);
  return item;
}

export function sceneCard(redraw: () => void): Card {
  const stage = createStage();
  if (!stage) {
    const node = card(HEADING, [], placeholder("The 3D view needs WebGL 2, which this browser has turned off."));
    return { node, update: () => {} };
  }
  const [legend, empty] = [element("ul", { class: "legend" }), placeholder("No poses, transforms or points so far.")];
  stage.node.append(legend, empty);
  const frameChooser = chooser("Fixed frame", redraw);
  const node = card(HEADING, [frameChooser.node, ...stage.layerTools, ...stage.viewTools], stage.node);
  const [setScenery, setFrustum, glide] = [keepInStep(stage.world), keepInStep(stage.cameraModel), glider()];

  const update = (source: DataSource, isSettled: boolean): void => {
    const { world, lens, isRig, isMetric } = source;
    const props = propsOf(source);
    const root = frameChooser.offer(rootsOf(source, props));
    const scene = sceneIn(root, source, props, isSettled);
    const { poses, frames, subjects } = scene;
    const wearer = source.hasWearer ? scene.bodies[0] : undefined;
    const basis = wearer ? [source, root] : [root, source, isMetric, world.scale?.map_id, subjects.cameras.length > 0];
    const framing = glide(wearer ? frameWearer(wearer.joints) : frameScene(subjects), basis, isSettled);
    if (wearer) stage.followWearer();
    setScenery([
      ...scene.props,
      { source: poses, build: () => axes(poses, AXIS_SIZE.pose * framing.radius) },
      { source: frames, build: () => axes(frames, AXIS_SIZE.frame * framing.radius) },
      ...(isMetric ? [{ source: framing, build: () => new three.Group().add(floorGrid(framing)) }] : []),
    ]);
    setFrustum(lens ? [{ source: JSON.stringify(lens), build: () => frustum(lens.intrinsics) }] : []);
    stage.aim(framing, isMetric);
    stage.show(scene);
    setChildren(legend, scene.labels.map(legendItem));
    empty.hidden = root !== undefined;
    for (const tool of stage.layerTools) tool.hidden = !isRig;
    stage.viewTools[0].hidden = !isRig && !scene.T_world_camera;
  };
  return { node, update };
}
