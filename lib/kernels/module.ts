import { readFileSync } from "node:fs";
import { assetPath } from "../base/paths.ts";

interface Memory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

/** Node has this global, but TypeScript declares it only with the browser's types. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: { memory: Memory } };
};

const PAGE_BYTES = 65536;
/** Below this address lie the module's own constants. */
const FIRST_ADDRESS = 4096;
const VECTOR_BYTES = 16;
/** Growing is slow, and pages cost nothing until they are touched. So memory doubles, but by no more than this. */
const MAX_SPARE_BYTES = 1 << 26;

/** One instance of a kernel module, with a bump allocator over its memory. */
export class KernelModule<Functions> {
  readonly functions: Functions;
  private readonly memory: Memory;
  private top: number = FIRST_ADDRESS;
  private floatView: Float32Array = new Float32Array();
  private wordView: Uint32Array = new Uint32Array();

  constructor(name: "crop" | "dense" | "stereo" | "tsdf" | "vision") {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(assetPath(`${name}.wasm`))));
    this.functions = exports as Functions;
    this.memory = exports.memory;
  }

  /** Growth detaches the buffer, so make views only after the last `allocate`. */
  get buffer(): ArrayBuffer {
    return this.memory.buffer;
  }

  /** All of memory, so that the float at an address has the index `address / 4`. Valid until the next `allocate`. */
  get floats(): Float32Array {
    if (this.floatView.length === 0) this.floatView = new Float32Array(this.buffer);
    return this.floatView;
  }

  /** The same, as unsigned words. */
  get words(): Uint32Array {
    if (this.wordView.length === 0) this.wordView = new Uint32Array(this.buffer);
    return this.wordView;
  }

  /** Returns an aligned address. One spare vector follows each block, so that a SIMD loop may run past its end. */
  allocate(bytes: number): number {
    const address = this.top;
    this.top += VECTOR_BYTES * (Math.ceil(bytes / VECTOR_BYTES) + 1);
    const missing = this.top - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(Math.max(missing, Math.min(this.top, MAX_SPARE_BYTES)) / PAGE_BYTES));
    return address;
  }

  /** Frees every block. */
  reset(): void {
    this.top = FIRST_ADDRESS;
  }
}
