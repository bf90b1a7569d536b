/** Everything that the 3D view shows at one moment, in one fixed frame. */

import { personColour } from "../../lib/formats/palette.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import type { Subjects } from "../framing.ts";
import type { Moment } from "../shown.ts";
import { type Label, type Prop, sample } from "./scenery.ts";
import { shownBody } from "./state/bodies.ts";
import { typeOf } from "./state/channels.ts";
import type { DataSource } from "./state/data-source.ts";
import { bodiesOf } from "./state/film.ts";

/** Enough of each prop's positions to frame it. */
const FRAMED_POSITIONS = 100;

export interface Scene extends Moment {
  readonly props: readonly (Prop & { readonly T_world_frame: Pose })[];
  /** Of odometry and pose topics. */
  readonly poses: readonly Pose[];
  /** Of another robot's transforms. */
  readonly frames: readonly Pose[];
  readonly labels: readonly Label[];
  readonly subjects: Subjects;
}

/** The roots of the frames that hold something, the most telling first. Nothing relates one root to another. */
export function rootsOf({ world, channels }: DataSource, props: readonly Prop[]): string[] {
  const odometries = channels.filter((channel) => typeOf(channel) === "nav_msgs/Odometry");
  const frames = [
    world.estimateFrame ?? [],
    world.mapFrame ?? [],
    odometries.flatMap(({ topic }) => world.traces.get(topic)?.frame ?? []),
    props.map(({ frame }) => frame),
    [...world.tree.links.keys()],
  ].flat();
  return [...new Set(frames.map((frame) => world.tree.place(frame).root))];
}

export function sceneIn(root: string | undefined, source: DataSource, all: readonly Prop[], isSettled: boolean): Scene {
  const { world, film, lens, isRig, isMetric } = source;
  const poseOf = (frame: string | undefined): Pose | undefined => {
    const placed = frame === undefined ? undefined : world.tree.place(frame);
    return placed?.root === root ? placed?.T_root_frame : undefined;
  };
  const props = all.flatMap((prop) => {
    const T_world_frame = poseOf(prop.frame);
    return T_world_frame ? [{ ...prop, T_world_frame }] : [];
  });
  const T_world_estimate = poseOf(world.estimateFrame);
  const estimate = T_world_estimate && film.estimated(isSettled);
  const placed = (T: Pose): Pose => se3.compose(T_world_estimate ?? se3.IDENTITY, T);
  const bodies = bodiesOf(estimate).map((body) => shownBody(body, T_world_estimate));
  const people = bodiesOf(estimate).map(({ id, shape, predicted }) => ({
    text: `Person ${id}${isMetric ? ` · ${shape[0].toFixed(2)} m` : ""}${predicted ? " · predicted" : ""}`,
    colour: personColour(id),
  }));
  const frames = isRig ? [] : [...world.tree.links.keys()].flatMap((name) => poseOf(name) ?? []);
  const positionsOf = (isMap: boolean): Vec3[] =>
    props
      .filter((prop) => (prop.isMap ?? false) === isMap)
      .flatMap((prop) => sample(prop.positions, FRAMED_POSITIONS).map((at) => se3.apply(prop.T_world_frame, at)));
  const mapPoints = positionsOf(true);
  const positions = [...positionsOf(false), ...bodies.flatMap(({ joints }) => joints), ...frames.map(({ t }) => t)];
  const T_world_map = poseOf(world.mapFrame ?? world.estimateFrame);
  return {
    ...(T_world_map && { T_world_map, denseMap: world.denseMap, grid: world.grid, forces: estimate?.forces }),
    T_world_camera: estimate ? estimate.T_world_camera && placed(estimate.T_world_camera) : poseOf(lens?.frame),
    bodies,
    props,
    frames,
    poses: props.flatMap(({ T_world_frame, T_frame_subject: T }) => (T ? se3.compose(T_world_frame, T) : [])),
    labels: [...props.flatMap(({ label }) => label ?? []), ...people],
    subjects: {
      cameras: estimate ? sample(world.cameraTrail, FRAMED_POSITIONS).map(({ value }) => placed(value)) : [],
      // A rig's map is the backdrop to its people, but another robot's scan is what there is to see.
      positions: isRig ? positions : [...positions, ...mapPoints],
      mapPoints,
      isMetric,
    },
  };
}
