/** Writes one step of the network of `recurrent.py` as ONNX. */
import { InferenceSession, Tensor } from "onnxruntime-node";
import { MEMORY_SIZE } from "../../../lib/inertial/poser.ts";
import { FEATURE_COUNT } from "../../../lib/inertial/poser-features.ts";
import { OUTPUTS } from "../../../lib/inertial/poser-outputs.ts";
import { OnnxWriter, type Port } from "../../build/onnx.ts";
import { checkProbe, layersOf, type StoredArrays } from "../stored-arrays.ts";

function encode(arrays: StoredArrays): Uint8Array {
  const graph = new OnnxWriter();
  const { dense, silu, columns } = layersOf(graph, arrays);
  const joined = (...parts: string[]): string => graph.node("Concat", parts, { axis: 1 });
  const third = (x: string, at: number): string => columns(x, at * MEMORY_SIZE, (at + 1) * MEMORY_SIZE);

  const encoded = silu(dense("encode", "features"));
  const [written, recalled] = [dense("write", encoded), dense("recall", "memory")];
  const gates = graph.node("Sigmoid", [graph.node("Add", [written, recalled])]);
  const reset = graph.node("Mul", [third(gates, 1), third(recalled, 2)]);
  const fresh = graph.node("Tanh", [graph.node("Add", [third(written, 2), reset])]);
  const kept = graph.node("Mul", [third(gates, 0), graph.node("Sub", ["memory", fresh])]);
  const memory = graph.node("Add", [fresh, kept], {}, "next_memory");
  const decoded = silu(dense("refine", silu(dense("join", joined(encoded, memory)))));
  graph.node("Identity", [dense("output", joined("features", decoded))], {}, "outputs");

  const port = (name: string, size: number): Port => ({ name, shape: [1, size] });
  return graph.encode(
    "poser",
    [port("features", FEATURE_COUNT), port("memory", MEMORY_SIZE)],
    [port("outputs", OUTPUTS.count), port(memory, MEMORY_SIZE)],
  );
}

/** `arrays` is the content of `network.json`. Throws unless ONNX Runtime gives the outputs that the trainer got. */
export async function exportPoser(arrays: StoredArrays): Promise<Uint8Array> {
  const bytes = encode(arrays);
  const session = await InferenceSession.create(bytes);
  const { values } = arrays.probeFeatures;
  const outputs: number[] = [];
  let memory: Tensor = new Tensor(new Float32Array(MEMORY_SIZE), [1, MEMORY_SIZE]);
  for (let at = 0; at < values.length; at += FEATURE_COUNT) {
    const features = new Tensor(Float32Array.from(values.slice(at, at + FEATURE_COUNT)), [1, FEATURE_COUNT]);
    const results = await session.run({ features, memory });
    outputs.push(...(results.outputs.data as Float32Array));
    memory = results.next_memory;
  }
  await session.release();
  checkProbe(arrays, outputs);
  return bytes;
}
