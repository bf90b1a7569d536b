/** Arrays as the Python trainers hand them over, in JSON. */
import type { OnnxWriter } from "../build/onnx.ts";

export interface StoredArray {
  readonly shape: readonly number[];
  readonly values: readonly number[];
  /** The values are then the bits of half-precision floats. */
  readonly isHalf?: boolean;
}

export type StoredArrays = Readonly<Record<string, StoredArray>>;

/** Two orders of summation in single precision differ by far less. */
const PROBE_TOLERANCE = 1e-3;

export interface Layers {
  stored(name: string): string;
  /** x · `name`.matrix + `name`.bias */
  dense(name: string, x: string): string;
  silu(x: string): string;
  columns(x: string, from: number, to: number): string;
}

/** Each adds to `graph`, and returns the name of its result. */
export function layersOf(graph: OnnxWriter, arrays: StoredArrays): Layers {
  const stored = (name: string): string => {
    const { shape, values, isHalf } = arrays[name];
    return graph.constant(isHalf ? Uint16Array.from(values) : Float32Array.from(values), shape);
  };
  const integer = (value: number): string => graph.constant(BigInt64Array.of(BigInt(value)));
  return {
    stored,
    dense: (name, x) => graph.node("Gemm", [x, stored(`${name}.matrix`), stored(`${name}.bias`)]),
    silu: (x) => graph.node("Mul", [x, graph.node("Sigmoid", [x])]),
    columns: (x, from, to) => graph.node("Slice", [x, integer(from), integer(to), integer(1)]),
  };
}

/** Throws unless ONNX Runtime gave the outputs that the trainer got. */
export function checkProbe({ probeOutputs }: StoredArrays, outputs: ArrayLike<number>): void {
  const worst = Math.max(...probeOutputs.values.map((value, at) => Math.abs(value - outputs[at])));
  if (!(worst < PROBE_TOLERANCE)) throw new Error(`the ONNX graph differs from the trained network by ${worst}`);
}
