import { CAMERA_COLOUR, FORCE_COLOUR, KEYPOINT_COLOUR } from "../lib/formats/palette.ts";

/** The colours of what is drawn on canvases. The page's own are in style.css. */
export const COLOURS = {
  stage: "#0d1117",
  grid: "#2a323e",
  text: "#94a0b2",
  camera: CAMERA_COLOUR,
  mapPoint: "#6ff0b0",
  force: FORCE_COLOUR,
  left: "#a78bfa",
  right: "#3fdad8",
  blind: "#f2374c",
  bridged: "#f2c14e",
  keypoint: KEYPOINT_COLOUR,
} as const;
