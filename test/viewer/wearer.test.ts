import { expect, test } from "vitest";
import { poseBody } from "../../lib/body/kinematics.ts";
import { JOINT } from "../../lib/body/skeleton.ts";
import { cdrEncoder } from "../../msgs/cdr.ts";
import { fromCameraPose } from "../../nodes/messages/world.ts";
import { DataSource } from "../../viewer/live/state/data-source.ts";
import { bodiesOf } from "../../viewer/live/state/film.ts";
import { hiddenJointsOf } from "../../viewer/own-head.ts";
import { stances, wearerSample } from "../../viewer/wearer/record.ts";
import { CAUSAL_SHIFT_M, onTopics, stagedSteps, stampAt, wearerAt } from "../nodes/staged-wearer.ts";

const steps = await stagedSteps();

/** A page that is offered all of a wearer's topics. It hears those that it asks for. */
function page() {
  const source = new DataSource();
  const offered = new Map(steps.flatMap(({ heard }) => onTopics(heard)).map(([topic]) => [topic.name, topic.type]));
  source.setChannels(
    [...offered].map(([topic, { name, schema }], id) => ({ id, topic, encoding: "cdr", schemaName: name, schema })),
  );
  const encoders = new Map([...offered].map(([topic, { schema }]) => [topic, cdrEncoder(schema)]));
  const send = (heard: object) => {
    for (const [{ name }, message] of onTopics(heard)) {
      const channel = source.wanted.find(({ topic }) => topic === name);
      if (channel) source.hear(channel, 0, encoders.get(name)?.(message) as Uint8Array);
    }
  };
  return { source, send };
}

test("the page waits for the physics, shows each late estimate on its own picture, and plots the way there", () => {
  const { source, send } = page();
  for (const { heard } of steps.slice(0, 25)) send(heard);
  send({ ...steps[25].heard, corrected: [], contacts: [] });
  const frame = source.film.pictured(false);
  expect([frame?.stampNs, frame?.forces?.length]).toEqual([stampAt(22), 1]);
  expect(bodiesOf(frame)[0].pelvis.position.z).toBe(wearerAt(22, CAUSAL_SHIFT_M).T_world_pelvis.t[2]);
  expect([source.world.denseMap?.triangles.length, source.world.grid?.cellsPerSide]).toEqual([2388, 40]);
  expect([...source.warnings, ...source.world.clouds]).toEqual([]);

  const { samples, blind } = source.world.wearer.recordUntil(stampAt(22));
  expect(samples.map(({ support }) => support?.[0])).toEqual(new Array(23).fill(1));
  expect(blind[1]).toEqual({ fromS: expect.closeTo(-0.1), toS: expect.closeTo(0.65) });
  const [[left], [right]] = [stances(samples, 0), stances(samples, 1)];
  expect([left.fromS, right.fromS]).toEqual([-1.1, left.toS]);
});

test("a mesh or a grid that cannot be drawn is named, and the last good one stays", () => {
  const { source, send } = page();
  const { mesh, elevation } = steps[10].heard;
  send({ mesh, elevation });
  send({ mesh: { ...mesh, triangles: Uint32Array.of(0, 1, 1e6) }, elevation: { ...elevation, outer_start_index: 3 } });
  expect([...source.warnings.keys()]).toEqual(["/map/mesh", "/elevation_map"]);
  expect([source.world.denseMap?.triangles.length, source.world.grid?.cellsPerSide]).toEqual([2388, 40]);
});

test("without physics, the estimate's own contacts say which foot is down", () => {
  const body = { id: 0, joints: poseBody(wearerAt(0)).positions, contacts: [0.1, 0.2, 0.3, 0.9] };
  expect(wearerSample(0, body, undefined)).toMatchObject({ isDown: [false, true], support: undefined });
});

test("a camera leaves out the head that it is on, and no other", () => {
  const { T_world_camera } = fromCameraPose(steps[2].heard.poses?.[0] as never);
  const hidden = (frame: number) =>
    hiddenJointsOf({ joints: poseBody(wearerAt(frame, CAUSAL_SHIFT_M)).positions }, T_world_camera);
  expect([hidden(0), hidden(20)]).toEqual([[JOINT.neck, JOINT.head], []]);
});
