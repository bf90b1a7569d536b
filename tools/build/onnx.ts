/** Writes an ONNX graph, node by node. A value in the graph is known by its name. */
import { create, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import {
  type AttributeProtoSchema,
  AttributeProto_AttributeType as AttributeType,
  TensorProto_DataType as DataType,
  ModelProtoSchema,
  type NodeProtoSchema,
  type TensorProtoSchema,
  type ValueInfoProtoSchema,
} from "onnx-buf";

type Attribute = number | string | readonly number[];

/** Sixteen-bit elements are half-precision floats. */
type Elements = Float32Array | Uint16Array | BigInt64Array;

/** An input or output of 32-bit floats. */
export interface Port {
  readonly name: string;
  /** A name stands for a size that is free. */
  readonly shape: readonly (number | string)[];
}

function encodeAttribute([name, value]: [string, Attribute]): MessageInitShape<typeof AttributeProtoSchema> {
  if (typeof value === "number") return { name, type: AttributeType.INT, i: BigInt(value) };
  if (typeof value === "string") return { name, type: AttributeType.STRING, s: new TextEncoder().encode(value) };
  return { name, type: AttributeType.INTS, ints: value.map(BigInt) };
}

function encodePort({ name, shape }: Port): MessageInitShape<typeof ValueInfoProtoSchema> {
  const dim = shape.map((size) => ({
    value:
      typeof size === "string"
        ? { case: "dimParam" as const, value: size }
        : { case: "dimValue" as const, value: BigInt(size) },
  }));
  return { name, type: { value: { case: "tensorType", value: { elemType: DataType.FLOAT, shape: { dim } } } } };
}

export class OnnxWriter {
  private readonly nodes: MessageInitShape<typeof NodeProtoSchema>[] = [];
  private readonly constants: MessageInitShape<typeof TensorProtoSchema>[] = [];

  /** Halves are stored as they are, which halves the file, and widened once, when the network is loaded. */
  constant(data: Elements, shape: readonly number[] = [data.length]): string {
    const name = `c${this.constants.length}`;
    const isHalf = data instanceof Uint16Array;
    const dataType = isHalf ? DataType.FLOAT16 : data instanceof Float32Array ? DataType.FLOAT : DataType.INT64;
    const rawData = new Uint8Array(data.buffer as ArrayBuffer, data.byteOffset, data.byteLength);
    this.constants.push({ name, dataType, dims: shape.map(BigInt), rawData });
    return isHalf ? this.node("Cast", [name], { to: DataType.FLOAT }) : name;
  }

  node(
    opType: string,
    input: string[],
    attributes: Record<string, Attribute> = {},
    output = `v${this.nodes.length}`,
  ): string {
    this.nodes.push({ opType, input, output: [output], attribute: Object.entries(attributes).map(encodeAttribute) });
    return output;
  }

  encode(name: string, inputs: readonly Port[], outputs: readonly Port[]): Uint8Array {
    const model = create(ModelProtoSchema, {
      irVersion: 7n,
      opsetImport: [{ version: 13n }],
      producerName: "kinegraph",
      graph: {
        name,
        node: this.nodes,
        initializer: this.constants,
        input: inputs.map(encodePort),
        output: outputs.map(encodePort),
      },
    });
    return toBinary(ModelProtoSchema, model);
  }
}
