import type { PlacedBody } from "../lib/body/placed-body.ts";
import { latest, optional } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { flag, positive } from "../lib/graph/parameters.ts";
import { stampOf } from "../lib/graph/stamps.ts";
import { type ElevationGrid, groundAt } from "../lib/mapping/elevation/grid.ts";
import { GroundSurvey } from "../lib/mapping/elevation/survey.ts";
import { type CorrectedBody, DEFAULT_PHYSICS, isSound } from "../lib/physics/corrected-body.ts";
import { Corrector } from "../lib/physics/corrector.ts";
import { correctRun } from "../lib/physics/final-pass.ts";
import { type Terrain, UNMAPPED } from "../lib/physics/terrain.ts";
import type { GridMap } from "../msgs/generated/grid_map_msgs.ts";
import type { BodyArray } from "../msgs/generated/kinegraph_msgs.ts";
import { toContacts } from "./messages/contacts.ts";
import { fromGridMap } from "./messages/grid-map.ts";
import { fromBody, toBodies } from "./messages/people.ts";
import { readCloud } from "./messages/point-cloud.ts";
import * as topics from "./topics.ts";

function terrainOf(grid: ElevationGrid | undefined): Terrain {
  return grid ? (xM, yM) => groundAt(grid, xM, yM) : UNMAPPED;
}

function bodiesOf(people: readonly CorrectedBody[]): PlacedBody[] {
  return people.map(({ body }) => body);
}

export const physicsCorrector = defineNode({
  name: "physics_corrector",
  params: {
    massKg: positive(
      undefined,
      "Each person's mass, which scales the forces. By default it follows from the stature",
      "kg",
    ),
    friction: positive(DEFAULT_PHYSICS.friction, "The coefficient of friction on the ground"),
    useMap: flag(true, "Take the ground from the map. Otherwise it is level, at z = 0"),
  },
  inputs: {
    bodies: optional(topics.bodies),
    map: latest(topics.elevationMap),
    surface: optional(topics.mapSurface),
    result: optional(topics.result),
  },
  outputs: { corrected: topics.correctedBodies, contacts: topics.contacts, result: topics.correctedResult },
  create: ({ params, publish, status, warn }) => {
    const corrector = new Corrector(params);
    let mapped: { readonly message?: GridMap; readonly terrain: Terrain } = { terrain: UNMAPPED };
    const estimatesOf = ({ header, bodies }: BodyArray): PlacedBody[] => {
      const sound = bodies.map((body) => ({ ...fromBody(body), stampNs: stampOf(header) })).filter(isSound);
      if (sound.length < bodies.length)
        warn("a body with missing or infinite numbers was left out. Check its publisher.");
      return sound;
    };
    return {
      step({ bodies, map }) {
        if (!bodies) return;
        if (params.useMap && map !== mapped.message)
          mapped = { message: map, terrain: terrainOf(map && fromGridMap(map)) };
        const people = corrector.step(stampOf(bodies.header), estimatesOf(bodies), mapped.terrain);
        publish.corrected(toBodies(bodies.header, bodiesOf(people)));
        publish.contacts(toContacts(bodies.header, people));
        status("jumps_followed", corrector.restarts);
      },
      finish(_, { result, surface }) {
        if (!result) return;
        const survey = params.useMap && surface ? new GroundSurvey(readCloud(surface)) : undefined;
        const frames = correctRun(
          result.people.map(estimatesOf),
          (feet) => terrainOf(survey?.gridAround(feet)),
          params,
        );
        publish.result({
          ...result,
          people: result.people.map(({ header }, at) => toBodies(header, bodiesOf(frames[at]))),
          contacts: result.people.map(({ header }, at) => toContacts(header, frames[at])),
        });
      },
    };
  },
});
