import type { Quantity, Span, WearerSummary } from "../../lib/formats/results/summary.ts";
import type { WearerCalibration } from "../../msgs/generated/kinegraph_msgs.ts";
import type { RunLog } from "./run-log.ts";
import type { StampSpan } from "./suit-log.ts";
import { rounded, secondsAt, secondsOf } from "./summary-numbers.ts";

function quantity<Value>(value: Value, sigma: number): Quantity<Value> {
  return Number.isFinite(sigma)
    ? { value, sigma: rounded(sigma), origin: "estimated" }
    : { value, sigma: null, origin: "assumed" };
}

/** Strides and the floor give lengths in statures. Only the accelerometers know the metre. */
function statureOf({ stature, stature_sigma }: WearerCalibration, scaleSources: readonly string[]): Quantity {
  const found = quantity(rounded(stature), stature_sigma);
  if (scaleSources.includes("given_stature")) return { ...found, origin: "given" };
  return scaleSources.includes("accelerometer") ? found : { ...found, origin: "assumed" };
}

function mountOf({ mount, mount_position_sigma, mount_rotation_sigma }: WearerCalibration): WearerSummary["mount"] {
  const { position: p, orientation: q } = mount;
  return {
    position_m: quantity([rounded(p.x), rounded(p.y), rounded(p.z)], mount_position_sigma),
    rotation: quantity([rounded(q.x), rounded(q.y), rounded(q.z), rounded(q.w)], mount_rotation_sigma),
  };
}

/** A span that has no end yet lasts until the message's stamp. */
function blindSpans({ header, blind_starts, blind_ends }: WearerCalibration): Span[] {
  return blind_starts.map((start, at) => ({
    from_s: secondsAt(start),
    to_s: secondsAt(blind_ends[at] ?? header.stamp),
  }));
}

function spanOf({ fromNs, toNs }: StampSpan): Span {
  return { from_s: secondsOf(fromNs), to_s: secondsOf(toNs) };
}

/** Undefined unless someone wore IMUs. */
export function wearerSummary({ latest, suit }: RunLog, scaleSources: readonly string[]): WearerSummary | undefined {
  const { calibration } = latest;
  if (!calibration && !suit.span) return undefined;
  const withCamera = calibration?.has_camera ? calibration : undefined;
  return {
    imus: suit.span ? { ...spanOf(suit.span), frames: suit.frames } : null,
    bridged: Array.from(suit.bridged, ([sensor, { seconds, spans }]) => ({
      sensor,
      seconds: rounded(seconds),
      spans: spans.map(spanOf),
    })),
    stature_m: calibration ? statureOf(calibration, scaleSources) : null,
    imu_lag_s: withCamera ? quantity(rounded(withCamera.imu_lag), withCamera.imu_lag_sigma) : null,
    mount: withCamera ? mountOf(withCamera) : null,
    initialisations_s: withCamera?.initialisations.map(secondsAt) ?? [],
    blind: withCamera ? blindSpans(withCamera) : [],
  };
}
