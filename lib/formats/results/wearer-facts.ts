/** What a summary tells of someone who wore IMUs, in words. */
import { sum } from "../../base/statistics.ts";
import * as so3 from "../../geometry/so3.ts";
import type { CalibrationSummary, Quantity, WearerSummary } from "./wearer-summary.ts";

const DEGREES = 180 / Math.PI;

/** `inWords` gives the sigma with its unit. */
function originInWords({ origin, sigma }: Quantity<unknown>, inWords: (sigma: number) => string): string {
  if (sigma === null || origin === "given") return origin;
  return `${origin === "assumed" ? "largely assumed, " : ""}±${inWords(sigma)}`;
}

function signed(value: number, text: (size: number) => string, ifPositive: string, ifNegative: string): string {
  return `${text(Math.abs(value))} ${value < 0 ? ifNegative : ifPositive}`;
}

const centimetres = (lengthM: number): string => `${(100 * lengthM).toFixed(1)} cm`;
const milliseconds = (timeS: number): string => `${(1000 * timeS).toFixed(timeS < 0.001 ? 1 : 0)} ms`;
const degrees = (angle: number): string => `${(DEGREES * angle).toFixed(1)}°`;

function mountInWords({ position_m, rotation }: NonNullable<CalibrationSummary["mount"]>): string {
  const [x, y, z] = position_m.value;
  const place = [
    signed(x, centimetres, "ahead of", "behind"),
    signed(y, centimetres, "left of", "right of"),
    signed(z, centimetres, "above", "below"),
  ];
  const R = so3.fromQuaternion(rotation.value);
  const view = signed(Math.atan2(R[8], Math.hypot(R[2], R[5])), degrees, "up", "down");
  return `${place[0]}, ${place[1]} and ${place[2]} the head joint (${originInWords(position_m, centimetres)}), looking ${view} (${originInWords(rotation, degrees)})`;
}

export function imusInWords({ imus, bridged }: WearerSummary): string {
  if (!imus) return "not heard";
  const bridges = bridged.map(({ sensor, seconds }) => `${sensor} for ${seconds.toFixed(2)} s`).join(", ");
  return `${(imus.to_s - imus.from_s).toFixed(1)} s; ${bridges ? `bridged: ${bridges}` : "no sensor dropped out"}`;
}

function visionInWords({ initialisations_s, blind }: CalibrationSummary): string {
  if (initialisations_s.length === 0) return "not tied to the body";
  const again = initialisations_s.length > 1 ? ` and ${initialisations_s.length - 1} more times` : "";
  const blindS = sum(blind.map(({ from_s, to_s }) => to_s - from_s));
  const carried = blindS > 0 ? `; the IMUs alone carried the pose for ${blindS.toFixed(1)} s` : "";
  return `tied to the body at ${initialisations_s[0].toFixed(2)} s${again}${carried}`;
}

export function calibrationFacts(wearer: CalibrationSummary): [label: string, text: string][] {
  const { stature_m: stature, imu_lag_s: lag, mount } = wearer;
  const facts: [string, string | null][] = [
    ["Wearer", stature && `${stature.value.toFixed(2)} m tall (${originInWords(stature, centimetres)})`],
    [
      "IMU lag",
      lag && `${signed(lag.value, milliseconds, "behind", "ahead of")} the video (${originInWords(lag, milliseconds)})`,
    ],
    ["Mount", mount && mountInWords(mount)],
    ["Vision", mount && visionInWords(wearer)],
  ];
  return facts.filter((fact): fact is [string, string] => fact[1] !== null);
}
