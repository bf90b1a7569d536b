/** The part of summary.json about someone who wore IMUs. The live page shows it too. */
import type { Quaternion } from "../../geometry/so3.ts";
import type { Vec3 } from "../../geometry/vec3.ts";
import type { Span } from "./span.ts";

export interface Quantity<Value = number> {
  readonly value: Value;
  /** One standard deviation, in the value's unit, or in radians for a rotation. Null if there is none to give. */
  readonly sigma: number | null;
  readonly origin: "given" | "estimated" | "assumed";
}

export interface CalibrationSummary {
  readonly stature_m: Quantity | null;
  /** What the video shows at t, the IMUs stamp t plus this. Null without a camera, as is `mount`. */
  readonly imu_lag_s: Quantity | null;
  /** The optical frame in the head joint's. */
  readonly mount: { readonly position_m: Quantity<Vec3>; readonly rotation: Quantity<Quaternion> } | null;
  /** When each map was tied to the body. */
  readonly initialisations_s: readonly number[];
  /** When the IMUs alone carried the pose. */
  readonly blind: readonly Span[];
}

export interface WearerSummary extends CalibrationSummary {
  /** On the IMUs' clock, as are the spans of `bridged`. */
  readonly imus: (Span & { readonly frames: number }) | null;
  /** The sensors that fell silent, and whose readings were made up. */
  readonly bridged: readonly { readonly sensor: string; readonly seconds: number; readonly spans: readonly Span[] }[];
}
