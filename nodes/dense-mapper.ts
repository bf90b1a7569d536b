import { secondsBetween } from "../lib/base/time.ts";
import { silhouette } from "../lib/body/silhouette.ts";
import { imageOf } from "../lib/graph/camera-messages.ts";
import { fromPoint } from "../lib/graph/geometry-messages.ts";
import { all, optional } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { nonNegative, positive, wholeFrom } from "../lib/graph/parameters.ts";
import { renewedOnRewind } from "../lib/graph/rewinding.ts";
import { DENSE_DEFAULTS as DEFAULTS, DenseMapper } from "../lib/mapping/dense-mapper.ts";

import { fromKeyframes } from "./messages/keyframes.ts";
import { toSurfaceCloud, toSurfaceMesh } from "./messages/mesh.ts";
import { fromSeenBodies } from "./messages/people.ts";
import * as topics from "./topics.ts";

/** A large mesh is published less often, so that it never takes more than about 1 MB a second. */
const MESH_VERTICES_PER_S = 25_000;

interface Run {
  readonly mapper: DenseMapper;
  stampNs: bigint;
  /** When each output was last published, and of which revision of the map. */
  surface: { stampNs: bigint; revision: number };
  mesh: { stampNs: bigint; revision: number; vertices: number };
}

export const denseMapper = defineNode({
  name: "dense_mapper",
  params: {
    voxelM: positive(DEFAULTS.voxelM, "The side of a voxel, and about that of a triangle", "m"),
    imageSidePx: wholeFrom(64)(DEFAULTS.imageSidePx, "The longer side of the images that stereo reads", "px"),
    rangeM: positive(DEFAULTS.rangeM, "Nothing further from the camera is mapped", "m"),
    maxSigmaM: positive(DEFAULTS.maxSigmaM, "Surface with a larger standard deviation is left out", "m"),
    viewSpacingM: positive(DEFAULTS.viewSpacingM, "The travel between depth maps; a radian counts as a metre", "m"),
    maxViews: wholeFrom(16)(DEFAULTS.maxViews, "The most depth maps to keep, at up to 170 kB each"),
    maxBlocks: wholeFrom(256)(DEFAULTS.maxBlocks, "The most blocks of 8×8×8 voxels to keep, at 8 kB each"),
    surfaceRadiusM: positive(3.2, "How far round the camera map/surface reaches while running", "m"),
    surfacePeriodS: nonNegative(0.455, "The least time between two messages on map/surface", "s"),
    meshPeriodS: nonNegative(5, "The least time between two messages on map/mesh", "s"),
  },
  inputs: {
    image: topics.image,
    features: topics.features,
    people: optional(topics.seenBodies),
    keyframes: all(topics.keyframes),
  },
  outputs: { surface: topics.mapSurface, mesh: topics.mapMesh },
  create: ({ params, publish, status, warn }) => {
    const runAt = renewedOnRewind((stampNs: bigint): Run => {
      const start = { stampNs, revision: 0, vertices: 0 };
      return { mapper: new DenseMapper(params), stampNs, surface: start, mesh: start };
    });
    let run: Run | undefined;
    const report = ({ size }: DenseMapper): void => {
      status("depth_maps", size.views);
      status("blocks", size.blocks);
    };
    return {
      step({ image, features, people, keyframes }, stampNs) {
        run = runAt(stampNs, stampNs);
        run.stampNs = stampNs;
        const { mapper } = run;
        if (features.is_keyframe) {
          const mask = (people ? fromSeenBodies(people) : []).flatMap(({ keypoints }) => silhouette(keypoints));
          mapper.addPhoto(stampNs, { image: imageOf(image), mask, turnRate: fromPoint(features.turn_rate) });
        }
        for (const message of keyframes) mapper.update(fromKeyframes(message));
        mapper.advance(stampNs);

        const { revision } = mapper;
        const isDue = (last: Run["surface"], periodS: number): boolean =>
          last.revision !== revision && secondsBetween(last.stampNs, stampNs) >= periodS;
        const near = isDue(run.surface, params.surfacePeriodS) && mapper.surfaceAround(params.surfaceRadiusM);
        if (near) {
          publish.surface(toSurfaceCloud(stampNs, near));
          run.surface = { stampNs, revision };
          report(mapper);
        }
        const meshPeriodS = Math.max(params.meshPeriodS, run.mesh.vertices / MESH_VERTICES_PER_S);
        const whole = isDue(run.mesh, meshPeriodS) && mapper.surface();
        if (whole) {
          publish.mesh(toSurfaceMesh(stampNs, whole));
          run.mesh = { stampNs, revision, vertices: whole.variances.length };
        }
      },
      finish(_, closing) {
        if (!run) return;
        const { mapper, stampNs } = run;
        for (const message of closing.keyframes ?? []) mapper.update(fromKeyframes(message));
        const whole = mapper.finish();
        publish.surface(toSurfaceCloud(stampNs, whole));
        publish.mesh(toSurfaceMesh(stampNs, whole));
        report(mapper);
        const { voxelM } = mapper.size;
        if (whole.triangles.length === 0)
          warn(
            "The dense map is empty. Stereo needs a camera that travels, with a metric pose, past textured surfaces.",
          );
        else if (voxelM > params.voxelM)
          warn(
            `The dense map has voxels of ${voxelM.toFixed(3)} m, so as to fit in max_blocks. Raise that for finer ones.`,
          );
      },
    };
  },
});
