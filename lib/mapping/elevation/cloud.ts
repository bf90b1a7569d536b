/** Points on surfaces. All values are finite. */
export interface SurfaceCloud {
  /** x, y, z of each point, in metres. */
  readonly positions: Float32Array | Float64Array;
  /** Of each point's place, in m². */
  readonly variances?: Float32Array;
}

/** The indices from 0 to `keys.length`, grouped by key. Those of key k are `order[starts[k]]` to `order[starts[k + 1] - 1]`. */
export interface Groups {
  readonly starts: Uint32Array;
  readonly order: Uint32Array;
}

/** A counting sort. Keys are whole numbers below `keyCount`. */
export function groupByKey(keys: Uint32Array, keyCount: number): Groups {
  const starts = new Uint32Array(keyCount + 1);
  for (let at = 0; at < keys.length; at++) starts[keys[at] + 1]++;
  for (let key = 0; key < keyCount; key++) starts[key + 1] += starts[key];
  const next = starts.slice();
  const order = new Uint32Array(keys.length);
  for (let at = 0; at < keys.length; at++) order[next[keys[at]]++] = at;
  return { starts, order };
}
