/** What `wearer/calibration` tells, for `summary.json` and the live page. */
import type { Span } from "../../lib/formats/results/span.ts";
import type { CalibrationSummary, Quantity } from "../../lib/formats/results/wearer-summary.ts";
import type { WearerCalibration } from "../../msgs/generated/kinegraph_msgs.ts";
import { rounded, secondsAt } from "./summary-numbers.ts";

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

function mountOf({
  mount,
  mount_position_sigma,
  mount_rotation_sigma,
}: WearerCalibration): CalibrationSummary["mount"] {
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

export function calibrationSummary(
  calibration: WearerCalibration | undefined,
  scaleSources: readonly string[],
): CalibrationSummary {
  const withCamera = calibration?.has_camera ? calibration : undefined;
  return {
    stature_m: calibration ? statureOf(calibration, scaleSources) : null,
    imu_lag_s: withCamera ? quantity(rounded(withCamera.imu_lag), withCamera.imu_lag_sigma) : null,
    mount: withCamera ? mountOf(withCamera) : null,
    initialisations_s: withCamera?.initialisations.map(secondsAt) ?? [],
    blind: withCamera ? blindSpans(withCamera) : [],
  };
}
