/**
 * Translates a convolutional TFLite graph to ONNX. TFLite holds images as (1, height, width, channels); ONNX Runtime's
 * fast kernels want (1, channels, height, width). So every image is planar here, the input and outputs included, until
 * a reshape flattens it.
 */
import { OnnxWriter } from "./onnx.ts";
import type { TfliteGraph, TfliteOperator, TfliteTensor, Window } from "./tflite.ts";

interface Value {
  readonly name: string;
  readonly planar: boolean;
}

const TO_PLANAR = [0, 3, 1, 2];
const FROM_PLANAR = [0, 2, 3, 1];
/** Depthwise kernels come as (1, height, width, channels), and go as (channels, 1, height, width). */
const DEPTHWISE_TO_PLANAR = [3, 0, 1, 2];

function permute(values: readonly number[], order: readonly number[]): number[] {
  return order.map((axis) => values[axis]);
}

/** Top, left, bottom, right. Where "same" needs an odd number of rows or columns, the extra one goes last. */
function windowPads({ padding, strides }: Window, size: readonly number[], image: TfliteTensor): number[] {
  if (padding === "valid") return [0, 0, 0, 0];
  const totals = strides.map((stride, axis) => {
    const length = image.shape[1 + axis];
    return Math.max(0, (Math.ceil(length / stride) - 1) * stride + size[axis] - length);
  });
  return [...totals.map((total) => Math.floor(total / 2)), ...totals.map((total) => Math.ceil(total / 2))];
}

/** Works back from the tensors that are asked for, so whatever they do not need is left out. */
class Translator {
  readonly writer: OnnxWriter = new OnnxWriter();
  private readonly producers: Map<TfliteTensor, TfliteOperator>;
  private readonly values: Map<TfliteTensor, Value>;

  constructor(graph: TfliteGraph, inputName: string) {
    this.producers = new Map(graph.operators.map((operator) => [operator.output, operator]));
    this.values = new Map([[graph.input, { name: inputName, planar: true }]]);
  }

  valueOf(tensor: TfliteTensor): Value {
    const value = this.values.get(tensor) ?? this.translate(tensor);
    this.values.set(tensor, value);
    return value;
  }

  private translate(tensor: TfliteTensor): Value {
    const operator = this.producers.get(tensor);
    if (!operator) {
      if (!tensor.data || tensor.data instanceof Int32Array) throw new Error(`${tensor.name} holds no weights`);
      return { name: this.writer.constant(tensor.data, tensor.shape), planar: false };
    }
    // The second input of these is a shape, which `emit` reads for itself.
    const isUnary = ["reshape", "pad", "resizeBilinear"].includes(operator.kind);
    const operands = operator.inputs.slice(0, isUnary ? 1 : undefined).map((input) => this.valueOf(input));
    let name = this.emit(operator, operands);
    if ("activation" in operator && operator.activation === "relu6") {
      const limits = [0, 6].map((limit) => this.writer.constant(Float32Array.of(limit), []));
      name = this.writer.node("Clip", [name, ...limits]);
    }
    return { name, planar: operands[0].planar && operator.kind !== "reshape" };
  }

  private emit(operator: TfliteOperator, operands: readonly Value[]): string {
    const { writer } = this;
    const [{ planar }] = operands;
    const names = operands.map(({ name }) => name);
    const [first, second] = operator.inputs;
    const integers = (values: readonly number[]): string => writer.constant(BigInt64Array.from(values, BigInt));
    switch (operator.kind) {
      case "dequantize":
        return names[0];
      case "add":
        return writer.node("Add", names);
      case "logistic":
        return writer.node("Sigmoid", names);
      case "concatenate":
        return writer.node("Concat", names, { axis: planar ? FROM_PLANAR[operator.axis] : operator.axis });
      case "conv": {
        const { window, depthwise } = operator;
        const size = second.shape.slice(1, 3);
        const kernel = writer.node("Transpose", [names[1]], { perm: depthwise ? DEPTHWISE_TO_PLANAR : TO_PLANAR });
        return writer.node("Conv", [names[0], kernel, names[2]], {
          kernel_shape: size,
          strides: window.strides,
          pads: windowPads(window, size, first),
          group: depthwise ? first.shape[3] : 1,
        });
      }
      case "maxPool": {
        const { window, size } = operator;
        const pads = windowPads(window, size, first);
        return writer.node("MaxPool", names, { kernel_shape: size, strides: window.strides, pads });
      }
      case "pad": {
        // TFLite lists (before, after) axis by axis; ONNX lists every before, then every after.
        const pairs = Array.from(second.data ?? []);
        const pads = [0, 1].flatMap((end) => TO_PLANAR.map((axis) => pairs[2 * axis + end]));
        return writer.node("Pad", [names[0], integers(pads)]);
      }
      case "resizeBilinear": {
        const scales = Float32Array.from(TO_PLANAR, (axis) => operator.output.shape[axis] / first.shape[axis]);
        const attributes = { mode: "linear", coordinate_transformation_mode: "half_pixel" };
        return writer.node("Resize", [names[0], "", writer.constant(scales)], attributes);
      }
      case "reshape": {
        const interleaved = planar ? writer.node("Transpose", names, { perm: FROM_PLANAR }) : names[0];
        return writer.node("Reshape", [interleaved, integers(operator.output.shape)]);
      }
    }
  }
}

/** The input is named `image`. `outputs` maps each new output's name to the name of a TFLite output. */
export function tfliteToOnnx(graph: TfliteGraph, name: string, outputs: Record<string, string>): Uint8Array {
  const input = { name: "image", shape: permute(graph.input.shape, TO_PLANAR) };
  const translator = new Translator(graph, input.name);
  const ports = Object.entries(outputs).map(([portName, tensorName]) => {
    const tensor = graph.outputs.find((output) => output.name === tensorName);
    if (!tensor) throw new Error(`${name} has no output ${tensorName}`);
    const value = translator.valueOf(tensor);
    translator.writer.node("Identity", [value.name], {}, portName);
    return { name: portName, shape: value.planar ? permute(tensor.shape, TO_PLANAR) : tensor.shape };
  });
  return translator.writer.encode(name, [input], ports);
}
