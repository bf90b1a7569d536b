/** Writes the network of `network.py` as ONNX. */
import { InferenceSession, Tensor } from "onnxruntime-node";
import { CHANNEL_COUNT, FEATURE_COUNT, OUTPUT_COUNT, RATE_CHANNELS } from "../../../lib/body/motion-encoding.ts";
import { OnnxWriter } from "../../build/onnx.ts";
import { checkProbe, layersOf, type StoredArrays } from "../stored-arrays.ts";

/** The content of `network.json`. */
export interface TrainedNetwork {
  readonly blocks: number;
  readonly logScaleRange: readonly [number, number];
  readonly arrays: StoredArrays;
}

function encode({ blocks, logScaleRange, arrays }: TrainedNetwork): Uint8Array {
  const graph = new OnnxWriter();
  const { stored, dense, silu, columns } = layersOf(graph, arrays);

  let state = dense("input", graph.node("Mul", [graph.node("Sub", ["features", stored("centre")]), stored("gain")]));
  for (let block = 0; block < blocks; block++)
    state = graph.node("Add", [state, dense(`narrow${block}`, silu(dense(`widen${block}`, state)))]);
  const heads = dense("output", state);
  const rates = RATE_CHANNELS.length;
  const terms = graph.node("Mul", [columns(heads, OUTPUT_COUNT, OUTPUT_COUNT + rates), columns("features", 0, rates)]);
  const filtered = graph.node("MatMul", [terms, stored("fold")]);
  const change = graph.node("Add", [columns(heads, 0, CHANNEL_COUNT), filtered]);
  const limits = logScaleRange.map((limit) => graph.constant(Float32Array.of(limit), []));
  const logScale = graph.node("Clip", [columns(heads, CHANNEL_COUNT, 2 * CHANNEL_COUNT), ...limits]);
  const logSigma = graph.node("Add", [logScale, stored("logSigmaOffsets")]);
  graph.node("Concat", [change, logSigma, columns(heads, 2 * CHANNEL_COUNT, OUTPUT_COUNT)], { axis: 1 }, "outputs");
  return graph.encode(
    "motion",
    [{ name: "features", shape: ["queries", FEATURE_COUNT] }],
    [{ name: "outputs", shape: ["queries", OUTPUT_COUNT] }],
  );
}

/** Throws unless ONNX Runtime gives the outputs that the trainer got. */
export async function exportNetwork(network: TrainedNetwork): Promise<Uint8Array> {
  const bytes = encode(network);
  const { probeFeatures } = network.arrays;
  const session = await InferenceSession.create(bytes);
  const features = new Tensor(Float32Array.from(probeFeatures.values), probeFeatures.shape);
  const outputs = (await session.run({ features })).outputs.data as Float32Array;
  await session.release();
  checkProbe(network.arrays, outputs);
  return bytes;
}
