/** Between the wearer's back end and its messages. */
import { SOLE_SITES } from "../../lib/body/feet.ts";
import { toPoseMessage } from "../../lib/graph/geometry-messages.ts";
import { header, timeOf } from "../../lib/graph/stamps.ts";
import { CONTACT_SITES } from "../../lib/physics/contact-sites.ts";
import type { WearerReport } from "../../lib/wearer/outcome.ts";
import type { ContactArray, WearerCalibration } from "../../msgs/generated/kinegraph_msgs.ts";
import { FRAMES } from "../topics.ts";

export function toWearerCalibration(stampNs: bigint, report: WearerReport): WearerCalibration {
  const { hasCamera, timing, calibration, initialisationsNs, blindSpans, isBlind } = report;
  const ifMeasured = (sigma: number): number => (calibration.isMeasured ? sigma : Number.POSITIVE_INFINITY);
  return {
    header: header(stampNs, FRAMES.map),
    has_camera: hasCamera,
    imu_lag: timing.lagS,
    imu_lag_sigma: timing.lagSigmaS,
    mount: toPoseMessage(calibration.T_head_camera),
    mount_rotation_sigma: ifMeasured(calibration.mountSigmaRad),
    mount_position_sigma: ifMeasured(calibration.mountSigmaM),
    stature: calibration.statureM,
    stature_sigma: ifMeasured(calibration.statureSigmaM),
    initialisations: initialisationsNs.map(timeOf),
    blind_starts: blindSpans.map(({ fromNs }) => timeOf(fromNs)),
    blind_ends: blindSpans.slice(0, isBlind ? -1 : undefined).map(({ toNs }) => timeOf(toNs)),
  };
}

/** The ground's upward force on each of `SOLE_SITES`. */
export function soleLoadsOf({ contacts }: ContactArray): number[] {
  return CONTACT_SITES.slice(0, SOLE_SITES.length).map(({ name }) =>
    Math.max(0, contacts.find(({ site }) => site === name)?.force.z ?? 0),
  );
}
