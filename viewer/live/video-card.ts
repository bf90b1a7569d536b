/** The live video. It decodes one picture at a time and then takes the newest, so a slow machine never queues them. */
import { messageOf } from "../../lib/base/errors.ts";
import { centredPinhole } from "../../lib/geometry/camera.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import { card, placeholder } from "../element.ts";
import { createScreen, type Shot } from "../screen.ts";
import { isWithin } from "../wearer/record.ts";
import { bitmapOf } from "./bitmap.ts";
import { type Card, chooser } from "./parts.ts";
import { shownBody } from "./state/bodies.ts";
import type { DataSource } from "./state/data-source.ts";
import { bodiesOf, type Frame, type Picture } from "./state/film.ts";

function keypointsOf({ seen = [] }: Frame): Vec3[] {
  return seen.flatMap(({ keypoints, confidences }) =>
    Array.from(confidences, (confidence, at): Vec3 => [keypoints[2 * at], keypoints[2 * at + 1], confidence]),
  );
}

/** The estimate is drawn only with the lens that it was made with. */
function shotOf(source: DataSource, frame: Frame, image: ImageBitmap): Shot {
  const { world, lens, isRig } = source;
  const plain = {
    image,
    intrinsics: centredPinhole(image.width, image.height, 1),
    bodies: [],
    mapPoints: [],
    status: "",
  };
  if (!lens || !isRig) return { ...plain, keypoints: keypointsOf(frame) };
  const clouds = [...world.clouds].filter(([, { header }]) => header.frame_id === world.estimateFrame);
  return {
    image,
    intrinsics: lens.intrinsics,
    T_world_camera: frame.T_world_camera,
    bodies: bodiesOf(frame).map((body) => shownBody(body)),
    keypoints: keypointsOf(frame),
    mapPoints: clouds.flatMap(([topic, cloud]) => source.mapOf(topic, cloud).points),
    status: frame.T_world_camera
      ? isWithin(world.wearer.blindAt(frame.stampNs), 0)
        ? "IMUs alone"
        : ""
      : frame.bodies
        ? "No camera pose"
        : "No estimate",
  };
}

export function videoCard(redraw: () => void, cameraChosen: () => void): Card {
  const screen = createScreen(true, redraw);
  const empty = screen.node.appendChild(placeholder(""));
  const cameraChooser = chooser("Camera", redraw);
  const node = card("Video", [cameraChooser.node, ...screen.tools], screen.node);
  /** The update that came during a decode. */
  let wanted: [DataSource, boolean] | undefined;
  let decoded: { readonly picture: Picture; readonly image: ImageBitmap | string } | undefined;
  let isDecoding = false;

  const paint = (source: DataSource, frame: Frame, image: ImageBitmap | string): void => {
    empty.hidden = typeof image !== "string";
    if (typeof image === "string") empty.textContent = image;
    else screen.draw(shotOf(source, frame, image));
  };
  const decode = async (source: DataSource, frame: Frame, picture: Picture): Promise<void> => {
    isDecoding = true;
    const topic = source.camera?.topic;
    const image = await bitmapOf(picture).catch((error) => `${topic} cannot be shown: ${messageOf(error)}`);
    if (typeof decoded?.image === "object") decoded.image.close();
    [decoded, isDecoding] = [{ picture, image }, false];
    paint(source, frame, image);
    if (wanted) update(...wanted);
  };

  const update = (source: DataSource, isSettled: boolean): void => {
    wanted = isDecoding ? [source, isSettled] : undefined;
    if (isDecoding) return;
    const topic = cameraChooser.offer(source.cameras.map((channel) => channel.topic));
    if (topic !== source.camera?.topic) {
      source.chooseCamera(topic);
      cameraChosen();
    }
    for (const tool of screen.tools) tool.hidden = !source.isRig;
    screen.keypointTool.hidden ||= source.hasWearer;
    const frame = source.film.pictured(isSettled);
    if (!frame?.picture) {
      empty.hidden = false;
      empty.textContent = `No image on ${topic} so far.`;
    } else if (frame.picture === decoded?.picture) paint(source, frame, decoded.image);
    else void decode(source, frame, frame.picture);
  };
  return { node, update };
}
