/** Plays retargeted motion capture. */
import { InputError } from "../base/errors.ts";
import { clamp, quantile, rms } from "../base/statistics.ts";
import { solesOf } from "../body/feet.ts";
import { type BodyState, poseBody } from "../body/kinematics.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Motion } from "./scene.ts";

export interface Capture {
  readonly name: string;
  readonly frameTimeS: number;
  /** Undefined where the capture glitches. */
  readonly states: readonly (BodyState | undefined)[];
}

/** A sprinter's stride takes longer than this. */
const SHORTEST_STRIDE_S = 0.5;
/** Even a runner has a foot down in twice this share of the frames. */
const GROUNDED_SHARE = 0.25;

export function blend(a: BodyState, b: BodyState, share: number): BodyState {
  return {
    T_world_pelvis: se3.interpolate(a.T_world_pelvis, b.T_world_pelvis, share),
    posture: a.posture.map((angle, freedom) => angle + share * (b.posture[freedom] - angle)),
    shape: a.shape,
  };
}

/** Time 0 is `startS` into the capture. Before and after the capture, its first and last frames hold. */
export function played({ name, frameTimeS, states }: Capture, startS = 0): Motion {
  return (timeS) => {
    const position = clamp((startS + timeS) / frameTimeS, 0, states.length - 1);
    const [before, after] = [states[Math.floor(position)], states[Math.ceil(position)]];
    if (before && after) return blend(before, after, position % 1);
    throw new InputError(`${name}: the capture glitches at ${(startS + timeS).toFixed(2)} s. Play another stretch.`);
  };
}

/** The two frames, at least a stride apart and with no glitch between them, whose postures are most alike. */
function bestCycle({ name, frameTimeS, states }: Capture): BodyState[] {
  let best: { cycle: BodyState[]; gapRad: number } | undefined;
  for (let first = 0; first < states.length; first++) {
    const cycle: BodyState[] = [];
    for (const state of states.slice(first)) {
      if (!state) break;
      cycle.push(state);
      if (cycle.length * frameTimeS < SHORTEST_STRIDE_S) continue;
      const gapRad = rms(Array.from(state.posture, (angle, freedom) => angle - cycle[0].posture[freedom]));
      if (!best || gapRad < best.gapRad) best = { cycle: [...cycle], gapRad };
    }
  }
  if (!best) throw new InputError(`${name}: holds no whole stride. Give a longer capture of walking or running.`);
  return best.cycle;
}

/**
 * Repeats a stride or more of a straight walk or run for ever, from the origin along +x. What differs between the
 * cycle's ends is spread over it, so there is no seam, and a capture whose floor tilts comes out level.
 */
export function looped(capture: Capture): Motion {
  const cycle = bestCycle(capture);
  const [first, last, frames] = [cycle[0], cycle[cycle.length - 1], cycle.length - 1];
  const [x, y, riseM] = vec3.sub(last.T_world_pelvis.t, first.T_world_pelvis.t);
  const turn = so3.log(mat3.multiply(first.T_world_pelvis.R, mat3.transpose(last.T_world_pelvis.R)));
  const states = cycle.map(({ T_world_pelvis: { R, t }, posture, shape }, frame): BodyState => {
    const share = frame / frames;
    return {
      T_world_pelvis: {
        R: mat3.multiply(so3.exp(vec3.scale(turn, share)), R),
        t: vec3.addScaled(t, vec3.UNIT_Z, -share * riseM),
      },
      posture: posture.map((angle, freedom) => angle + share * (first.posture[freedom] - last.posture[freedom])),
      shape,
    };
  });
  const lowestM = states.map((state) => Math.min(...solesOf(poseBody(state)).map((sole) => sole[2])));
  const T_start_capture = se3.inverse({
    R: so3.exp([0, 0, Math.atan2(y, x)]),
    t: [first.T_world_pelvis.t[0], first.T_world_pelvis.t[1], quantile(lowestM, GROUNDED_SHARE)],
  });
  const [once, periodS] = [moved(played({ ...capture, states }), T_start_capture), frames * capture.frameTimeS];
  return (timeS) => {
    const turns = Math.floor(timeS / periodS);
    return moved(once, { ...se3.IDENTITY, t: [turns * Math.hypot(x, y), 0, 0] })(timeS - turns * periodS);
  };
}

export function moved(motion: Motion, T_world_motion: Pose): Motion {
  return (timeS) => {
    const state = motion(timeS);
    return { ...state, T_world_pelvis: se3.compose(T_world_motion, state.T_world_pelvis) };
  };
}
