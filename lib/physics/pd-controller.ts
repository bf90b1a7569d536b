/** a = kp · error + kd · (wanted rate − rate) */
export interface Gains {
  readonly kp: number;
  readonly kd: number;
}

/**
 * The gains that reach the wanted rate in one step, and let an error die away with this time constant. They are stable,
 * and behave alike, at any step. PIP's kp = 2400 and kd = 60 are those for 15 ms at 60 Hz.
 */
export function gainsFor(timeConstantS: number, stepS: number): Gains {
  return { kp: -Math.expm1(-stepS / timeConstantS) / stepS ** 2, kd: 1 / stepS };
}

export function control({ kp, kd }: Gains, error: number, rateError: number): number {
  return kp * error + kd * rateError;
}
