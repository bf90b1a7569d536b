import type { TFMessage } from "../../msgs/generated/tf2_msgs.ts";
import { secondsBetween, secondsToNs } from "../base/time.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import { fromTransform } from "./geometry-messages.ts";
import { stampOf } from "./stamps.ts";

interface Edge {
  readonly parent: string;
  readonly isStatic: boolean;
  /** In stamp order. */
  readonly samples: { readonly stampNs: bigint; readonly T_parent_child: Pose }[];
}

/** tf2's default. */
const HISTORY_S = 10;

/** The tree of frames over the last few seconds. As in tf2, a frame has one parent and nothing is extrapolated. */
export class TfBuffer {
  private readonly edgeByChild = new Map<string, Edge>();
  private readonly historyNs: bigint;

  constructor(historyS: number = HISTORY_S) {
    this.historyNs = secondsToNs(historyS);
  }

  /** Takes a message of /tf. */
  add(message: TFMessage): void {
    this.insert(message, false);
  }

  /** Takes a message of /tf_static, whose transforms hold at every stamp. */
  addStatic(message: TFMessage): void {
    this.insert(message, true);
  }

  /** Keeps only the static transforms. */
  forgetMotion(): void {
    for (const [child, { isStatic }] of this.edgeByChild) if (!isStatic) this.edgeByChild.delete(child);
  }

  /** T_target_source, or `undefined` if the two frames are not connected at that stamp. */
  lookup(target: string, source: string, stampNs: bigint): Pose | undefined {
    const aboveSource = this.posesInAncestors(source, stampNs);
    for (const [ancestor, T_ancestor_target] of this.posesInAncestors(target, stampNs)) {
      const T_ancestor_source = aboveSource.get(ancestor);
      if (T_ancestor_source) return se3.between(T_ancestor_target, T_ancestor_source);
    }
    return undefined;
  }

  private insert({ transforms }: TFMessage, isStatic: boolean): void {
    for (const { header, child_frame_id: child, transform } of transforms) {
      let edge = this.edgeByChild.get(child);
      if (!edge || isStatic || edge.isStatic || edge.parent !== header.frame_id) {
        edge = { parent: header.frame_id, isStatic, samples: [] };
        this.edgeByChild.set(child, edge);
      }
      const { samples } = edge;
      const stampNs = stampOf(header);
      const at = samples.findLastIndex((sample) => sample.stampNs < stampNs) + 1;
      samples.splice(at, samples[at]?.stampNs === stampNs ? 1 : 0, {
        stampNs,
        T_parent_child: fromTransform(transform),
      });
      while (samples[samples.length - 1].stampNs - samples[0].stampNs > this.historyNs) samples.shift();
    }
  }

  /** T_ancestor_frame for the frame itself and then upwards, as far as the tree is known at that stamp. */
  private posesInAncestors(frame: string, stampNs: bigint): Map<string, Pose> {
    let T_ancestor_frame = se3.IDENTITY;
    const poses = new Map([[frame, T_ancestor_frame]]);
    let edge = this.edgeByChild.get(frame);
    while (edge && !poses.has(edge.parent)) {
      const T_parent_child = poseAt(edge, stampNs);
      if (!T_parent_child) break;
      T_ancestor_frame = se3.compose(T_parent_child, T_ancestor_frame);
      poses.set(edge.parent, T_ancestor_frame);
      edge = this.edgeByChild.get(edge.parent);
    }
    return poses;
  }
}

function poseAt({ isStatic, samples }: Edge, stampNs: bigint): Pose | undefined {
  if (isStatic) return samples[0].T_parent_child;
  const index = samples.findLastIndex((sample) => sample.stampNs <= stampNs);
  const [before, after] = [samples[index], samples[index + 1]];
  if (before?.stampNs === stampNs) return before.T_parent_child;
  if (!before || !after) return undefined;
  const share = secondsBetween(before.stampNs, stampNs) / secondsBetween(before.stampNs, after.stampNs);
  return se3.interpolate(before.T_parent_child, after.T_parent_child, share);
}
