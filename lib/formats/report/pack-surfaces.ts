/** The people's meshes for the page, within a budget of bytes. */
import type { BodyModel, Surface } from "../../body/surface/body-model.ts";
import * as so3 from "../../geometry/so3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import { type BodySample, byPerson } from "../results/body-sample.ts";
import { base64 } from "./base64.ts";
import type { ReplaySkinPose, ReplaySurfaces } from "./replay.ts";
import { rounded } from "./rounded.ts";

/** This holds 15 mannequins or 3 SMPL bodies. Those who are seen for less long borrow a mesh, scaled to their stature. */
const BUDGET_BYTES = 2e6;
const MAX_MORPHS = 8;

export function packSurfaces(
  people: readonly BodySample[],
  bodyModel: BodyModel,
): { surfaces?: ReplaySurfaces; skinPoseOf(body: BodySample): ReplaySkinPose } {
  const made: Surface[] = [];
  const meshOf = new Map<number, number>();
  let bytes = 0;
  for (const track of byPerson(people).sort((a, b) => b.length - a.length)) {
    if (bytes >= BUDGET_BYTES) break;
    const surface = bodyModel(track, MAX_MORPHS);
    meshOf.set(track[0].id, made.push(surface) - 1);
    bytes += surface.mesh.vertices.byteLength * (1 + surface.mesh.morphs.length);
  }

  const skinPoseOf = (body: BodySample): ReplaySkinPose => {
    const mesh = meshOf.get(body.id) ?? 0;
    const { root, turns, scale, morphWeights } = made[mesh].poseOf(body);
    return {
      mesh,
      root: rounded(root, 3),
      turnsMrad: turns.flatMap((R) => rounded(vec3.scale(so3.log(R), 1e3), 0)),
      scale: rounded([scale], 3)[0],
      morphWeights: rounded(morphWeights, 2),
    };
  };
  if (made.length === 0) return { skinPoseOf };
  const { triangles, influences, weights } = made[0].mesh.skin;
  const surfaces = {
    skin: { triangles: base64(triangles), influences: base64(influences), weights: base64(weights) },
    meshes: made.map(({ mesh }) => ({
      restJoints: mesh.restJoints.map((position) => rounded(position, 4)),
      vertices: base64(mesh.vertices),
      morphs: mesh.morphs.map(base64),
    })),
  };
  return { surfaces, skinPoseOf };
}
