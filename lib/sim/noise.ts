/** Random numbers that belong to places, so that a pattern is the same from wherever it is seen. */
import type { Random } from "../base/random.ts";
import { clamp, mean } from "../base/statistics.ts";

/** Uniform in [0, 1), for one cell of an integer grid. */
export function cellNoise(column: number, row: number, seed: number): number {
  let bits = Math.imul(column, 0x27d4eb2d) ^ Math.imul(row, 0x165667b1) ^ Math.imul(seed, 0x9e3779b1);
  bits = Math.imul(bits ^ (bits >>> 15), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/** Rises from 0 at `share` ≤ 0 to 1 at `share` ≥ 1, with no slope at either end. */
export function smoothStep(share: number): number {
  return share <= 0 ? 0 : share >= 1 ? 1 : share * share * (3 - 2 * share);
}

/** Between -1 and 1, with features about one unit wide. */
export function smoothNoise(x: number, y: number, seed: number): number {
  const column = Math.floor(x);
  const row = Math.floor(y);
  const across = smoothStep(x - column);
  const down = smoothStep(y - row);
  const upper = (1 - across) * cellNoise(column, row, seed) + across * cellNoise(column + 1, row, seed);
  const lower = (1 - across) * cellNoise(column, row + 1, seed) + across * cellNoise(column + 1, row + 1, seed);
  return 2 * ((1 - down) * upper + down * lower) - 1;
}

/** Rises from 0 to 1 in `rampS` from `fromS` on, and falls likewise from `toS` on. Even its acceleration has no jump. */
export function smoothPulse(timeS: number, fromS: number, toS: number, rampS: number): number {
  const leastJerk = (startS: number): number => {
    const share = clamp((timeS - startS) / rampS, 0, 1);
    return share ** 3 * (10 - 15 * share + 6 * share * share);
  };
  return leastJerk(fromS) - leastJerk(toS);
}

/** A sum of sines near `rateHz` that never repeats, and never exceeds `size`. */
export function wander(size: number, rateHz: number, random: Random): (timeS: number) => number {
  const waves = [0.6, 1, 1.5].map((factor) => [factor * rateHz * random.uniform(0.85, 1.15), random.uniform()]);
  return (timeS) => size * mean(waves.map(([waveHz, phase]) => Math.sin(2 * Math.PI * (waveHz * timeS + phase))));
}
