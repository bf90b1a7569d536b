import { formatStamp } from "../base/time.ts";
import { Diagnostics, type Occasion } from "./diagnostics.ts";
import { type Failure, failureOf } from "./failure.ts";
import { isSource, type LoadedNode, type NodeDescription, shownValue } from "./load-node.ts";
import type { NodeContext, Processor, Source, Span } from "./node.ts";
import type { RunningGraph } from "./running-graph.ts";
import { resolveChange } from "./settings.ts";
import type { LiveStatistics, NodeStatistics, RunStatistics } from "./statistics.ts";
import { isFamily, type Topic } from "./topic.ts";

export interface Published {
  /** An index into the description's `outputs`. */
  readonly output: number;
  readonly message: unknown;
  /** Which member, if the output is a family. */
  readonly id?: string;
}

export type InputRecord = Readonly<Record<string, unknown>>;

type AnyProcessor = Processor<Record<string, Topic>>;

/** What a host needs from its transport. */
export interface HostServices {
  readonly signal: AbortSignal;
  readonly graph: RunningGraph;
  isLive(): boolean;
  loan(bytes: number): Uint8Array;
  onFailure(failure: Failure): void;
  onWarning(text: string): void;
}

/**
 * Holds one node, for any transport: gives it its context, times its calls and collects what it publishes. Only
 * `setParameter` throws. Once the node has thrown, only `dispose` still reaches it.
 */
export class NodeHost {
  readonly description: NodeDescription;
  readonly diagnostics: Diagnostics;
  /** Set at the end of a live run. */
  live: LiveStatistics | undefined;
  private readonly node: LoadedNode;
  private readonly services: HostServices;
  private readonly times = { createMs: 0, stepMs: 0, finishMs: 0 };
  /** The node's own view of its parameters, which takes the changes only between calls. */
  private readonly params: Record<string, unknown>;
  private readonly changes: Record<string, unknown> = {};
  private readonly parameters: Record<string, unknown>;
  private instance: Partial<AnyProcessor & Omit<Source, "finish">> | undefined;
  private published: Published[] = [];
  private steps = 0;
  private sourceStampNs: bigint | undefined;

  constructor(node: LoadedNode, services: HostServices) {
    this.description = node.description;
    this.node = node;
    this.services = services;
    this.diagnostics = new Diagnostics(node.description.name, services.onWarning);
    this.params = { ...node.params };
    this.parameters = { ...node.description.parameters };
  }

  /** Whether it is a source that says so. Known after `create`. */
  get isLive(): boolean {
    return this.instance?.isLive === true;
  }

  get span(): Span | undefined {
    return this.instance?.span;
  }

  get total(): number | undefined {
    return this.instance?.total;
  }

  async create(): Promise<void> {
    const { definition, outputKeys } = this.node;
    const publishers = outputKeys.map((key, output) => [key, this.publisher(output)]);
    const context: NodeContext = {
      params: this.params,
      publish: Object.fromEntries(publishers),
      warn: (text) => this.diagnostics.warn(text),
      status: (key, value) => this.diagnostics.set(key, value),
      loan: this.services.loan,
      signal: this.services.signal,
      isLive: () => this.services.isLive(),
      graph: this.services.graph,
    };
    await this.call("createMs", async () => {
      this.instance = await definition.create(context);
      const method = isSource(this.description) ? "next" : "step";
      if (!this.instance?.[method]) throw new TypeError(`create() must return an object with a ${method}() method`);
    });
  }

  next(): Promise<bigint | undefined> {
    return this.call("stepMs", async () => {
      const stampNs = await this.instance?.next?.();
      if (stampNs === undefined) return undefined;
      if (typeof stampNs !== "bigint") throw new TypeError(`next() must return a bigint, not a ${typeof stampNs}`);
      if (this.sourceStampNs !== undefined && stampNs <= this.sourceStampNs) {
        throw new RangeError(
          `stamps must increase, but ${formatStamp(stampNs)} follows ${formatStamp(this.sourceStampNs)}`,
        );
      }
      this.sourceStampNs = stampNs;
      this.steps++;
      return stampNs;
    });
  }

  step(inputs: InputRecord, stampNs: bigint): Promise<void> {
    return this.call("stepMs", async () => {
      await this.instance?.step?.(inputs, stampNs);
      this.steps++;
    });
  }

  finish(statistics: RunStatistics, closing: InputRecord): Promise<void> {
    return this.call("finishMs", async () => this.instance?.finish?.(statistics, closing));
  }

  async dispose(): Promise<void> {
    try {
      await this.instance?.dispose?.();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Returns the value that the node has from its next call on. A change that is refused throws an `InputError`. */
  setParameter(name: string, value: unknown): unknown {
    const change = resolveChange(this.node.definition.params ?? {}, this.description.name, name, value);
    this.changes[change.key] = change.value;
    this.parameters[name] = shownValue(change.value);
    return this.parameters[name];
  }

  /** All that was published since the last call. */
  takePublished(): Published[] {
    const { published } = this;
    this.published = [];
    return published;
  }

  /** The message for /diagnostics, if one is due. */
  takeDiagnostics(stampNs: bigint, occasion: Occasion): Published[] {
    const message = this.diagnostics.takeMessage(stampNs, occasion);
    return message ? [{ output: this.description.outputs.length - 1, message }] : [];
  }

  statistics(outcome: NodeStatistics["outcome"]): NodeStatistics {
    const { failure, status, warnings } = this.diagnostics;
    return {
      ...(failure === undefined ? { outcome } : { outcome: "failed", failure }),
      steps: this.steps,
      ...this.times,
      parameters: { ...this.parameters },
      status: { ...status },
      warnings: [...warnings],
      ...(this.live && { live: this.live }),
    };
  }

  /** Drops the unfinished step's messages, so that subscribers get all of a step or none of it. */
  fail(error: unknown): void {
    this.published = [];
    this.diagnostics.fail(failureOf(error).message);
    this.services.onFailure(failureOf(error, this.description.name));
  }

  /** Fails a node that is still in a call. Calls never overlap, so not even `dispose` reaches it. */
  abandon(error: unknown): void {
    this.instance = undefined;
    this.fail(error);
  }

  private publisher(output: number): ((message: unknown) => void) | ((id: string, message: unknown) => void) {
    const topic = this.description.outputs[output];
    if (!isFamily(topic)) return (message: unknown) => void this.published.push({ output, message });
    return (id: string, message: unknown) => {
      if (!/^[A-Za-z_]\w*$/.test(id)) throw new RangeError(`"${id}" is not a word that ROS allows in ${topic.name}`);
      this.published.push({ output, message, id });
    };
  }

  private async call<T>(time: keyof NodeHost["times"], action: () => Promise<T>): Promise<T | undefined> {
    if (this.diagnostics.failure !== undefined) return undefined;
    Object.assign(this.params, this.changes);
    const startMs = performance.now();
    try {
      return await action();
    } catch (error) {
      const gaveUp = this.services.signal.aborted && error instanceof Error && error.name === "AbortError";
      if (!gaveUp || !isSource(this.description) || time === "finishMs") this.fail(error);
      return undefined;
    } finally {
      this.times[time] += performance.now() - startMs;
    }
  }
}
