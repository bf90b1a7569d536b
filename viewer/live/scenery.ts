/** Turns what the page knows into the things of the 3D view, all in one frame. */
import * as three from "three";
import { personColour } from "../../lib/formats/palette.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { fromPoint } from "../../lib/graph/geometry-messages.ts";
import { stampOf } from "../../lib/graph/stamps.ts";
import type { Path } from "../../msgs/generated/nav_msgs.ts";
import { COLOURS } from "../palette.ts";
import { mapPoints, segments, trail } from "../scene-objects.ts";
import type { DataSource } from "./state/data-source.ts";
import type { World } from "./state/world.ts";

/** x, y and z, as in RViz. */
const AXIS_COLOURS = ["#f2655c", "#6ff0b0", "#58b4ff"];
const MAX_PATH_POSITIONS = 4000;

export interface Label {
  readonly text: string;
  readonly colour: string;
}

export interface Prop {
  /** The prop is built again only when this is another object. */
  readonly source: unknown;
  readonly frame: string;
  /** In `frame`. */
  readonly positions: readonly Vec3[];
  readonly isMap?: boolean;
  /** For the legend. */
  readonly label?: Label;
  /** Where to draw axes, in `frame`. */
  readonly T_frame_subject?: Pose;
  build(): three.Object3D;
}

/** At most `limit` items, evenly spaced up to the last. */
export function sample<Item>(items: readonly Item[], limit: number): Item[] {
  const stride = Math.ceil(items.length / limit);
  return items.filter((_, index) => (items.length - 1 - index) % stride === 0);
}

/** The graphics card has seven digits, which is too few for coordinates such as UTM's. So it gets offsets. */
function nearOrigin(positions: readonly Vec3[], build: (offsets: Vec3[]) => three.Object3D): three.Object3D {
  const [origin = vec3.ZERO] = positions;
  const object = build(positions.map((position) => vec3.sub(position, origin)));
  object.position.set(...origin);
  return new three.Group().add(object);
}

function line(source: unknown, frame: string, positions: readonly Vec3[], colour: string): Prop {
  return { source, frame, positions, build: () => nearOrigin(positions, (near) => trail(near, colour)) };
}

function positionsOf({ poses }: Path): Vec3[] {
  return sample(poses, MAX_PATH_POSITIONS)
    .map(({ pose }) => fromPoint(pose.position))
    .filter((position) => position.every(Number.isFinite));
}

/** The path holds the keyframes as they were last adjusted, and the poses since then lead on to the camera. */
function cameraProps({ paths, cameraTrail, estimateFrame }: World): Prop[] {
  if (estimateFrame === undefined) return [];
  const path = [...paths.values()].find(({ header }) => header.frame_id === estimateFrame);
  const last = path?.poses.at(-1);
  const since = cameraTrail.filter(({ stampNs }) => !last || stampNs > stampOf(last.header));
  const positions = [...(path ? positionsOf(path) : []), ...since.map(({ value }) => value.t)];
  if (positions.length === 0) return [];
  return [
    { ...line(positions, estimateFrame, positions, COLOURS.camera), label: { text: "Camera", colour: COLOURS.camera } },
  ];
}

function peopleProps({ footsteps, estimateFrame = "" }: World, liesOnFloor: boolean): Prop[] {
  return [...footsteps].map(([id, steps]) => {
    const positions = steps.map(({ value: [x, y, z] }): Vec3 => [x, y, liesOnFloor ? 0 : z]);
    return line(steps, estimateFrame, positions, personColour(id));
  });
}

/** Any robot's odometry, poses and paths. Where it has no poses, the frames that /tf moves stand in. */
function robotProps({ traces, frameTraces, paths }: World): Prop[] {
  const moving = [...(traces.size > 0 ? traces : frameTraces)].map(([text, { frame, positions, T_frame_subject }]) => ({
    text,
    source: T_frame_subject,
    frame,
    positions,
    T_frame_subject,
  }));
  const planned = [...paths].map(([text, path]) => ({
    text,
    source: path,
    frame: path.header.frame_id,
    positions: positionsOf(path),
    T_frame_subject: undefined,
  }));
  const sorted = [...moving, ...planned].sort((a, b) => a.text.localeCompare(b.text));
  return sorted.map(({ text, source, frame, positions, T_frame_subject }, index) => {
    const colour = personColour(index);
    return { ...line(source, frame, positions, colour), label: { text, colour }, T_frame_subject };
  });
}

/** A rig's /odom is left out: it would be a second, uncorrected copy of the camera's path. */
export function propsOf(source: DataSource): Prop[] {
  const { world, isRig, isMetric } = source;
  // The dense map says all that a rig's points do.
  const clouds = (isRig && world.denseMap ? [] : [...world.clouds]).map(([topic, cloud]): Prop => {
    const map = source.mapOf(topic, cloud);
    return {
      source: cloud,
      frame: cloud.header.frame_id,
      positions: map.points,
      isMap: true,
      build: () => mapPoints(map),
    };
  });
  return [
    ...cameraProps(world),
    ...peopleProps(world, isMetric && !source.hasWearer),
    ...(isRig ? [] : robotProps(world)),
    ...clouds,
  ];
}

export function axes(poses: readonly Pose[], length: number): three.Object3D {
  const group = new three.Group();
  AXIS_COLOURS.forEach((colour, axis) => {
    const ends = poses.flatMap(({ R, t }) => [t, vec3.addScaled(t, mat3.column(R, axis), length)]);
    group.add(nearOrigin(ends, (near) => segments(near, colour)));
  });
  return group;
}
