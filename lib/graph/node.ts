/** What a node is, whichever transport carries it. docs/graph.md gives the rules in full. */
import type { Input } from "./inputs.ts";
import type { Parameter } from "./parameters.ts";
import type { RunningGraph } from "./running-graph.ts";
import type { RunStatistics, StatusValue } from "./statistics.ts";
import type { Topic, TopicFamily } from "./topic.ts";

export type ParameterSet = Readonly<Record<string, Parameter>>;
export type InputSet = Readonly<Record<string, Topic | Input>>;
export type OutputSet = Readonly<Record<string, Topic>>;
type None = Record<never, never>;
type Awaitable<T> = T | Promise<T>;

export type ParameterValues<P> = { readonly [K in keyof P]: P[K] extends Parameter<infer T> ? T : never };

export type InputValues<I> = {
  readonly [K in keyof I]: I[K] extends Topic<infer T> ? T : I[K] extends Input<infer Value> ? Value : never;
};

export type Publishers<O> = {
  readonly [K in keyof O]: O[K] extends TopicFamily<infer T>
    ? (id: string, message: T) => void
    : (message: O[K] extends Topic<infer T> ? T : never) => void;
};

export interface NodeContext<P = ParameterSet, O = OutputSet> {
  readonly params: ParameterValues<P>;
  /** `publish.grid(message)`. Messages leave when the step ends; those published in `create`, with the first stamp. */
  readonly publish: Publishers<O>;
  /** Tells the user, in the run's statistics and on /diagnostics. A repeated text counts once. */
  warn(text: string): void;
  /** Sets a value on /diagnostics. */
  status(key: string, value: StatusValue): void;
  /**
   * Shared memory to fill and publish in one step, without a copy. It is not cleared, and is lent again once every
   * subscriber has finished that step: a subscriber copies what it keeps or publishes again.
   */
  loan(bytes: number): Uint8Array;
  /**
   * Aborts when the run is told to stop, by the user or by a failure. A source that waits in `create` or `next` must
   * then give up: `next` returns `undefined`, or either rejects with an `AbortError`. Other nodes go on to `finish`.
   */
  readonly signal: AbortSignal;
  /** Whether the run keeps up with the clock by dropping frames. It is known from the first step on, not in `create`. */
  isLive(): boolean;
  readonly graph: RunningGraph;
}

interface Lifecycle<I> {
  /**
   * Runs once the inputs have ended, also after Ctrl-C or another node's failure, unless that came before the first
   * stamp. `statistics` covers this node and all upstream. What it publishes reaches subscribers in one last step, at
   * their last stamp. That step needs its joined inputs like any other, so `closing` holds the same messages whether
   * or not it ran.
   */
  finish?(statistics: RunStatistics, closing: Partial<InputValues<I>>): Awaitable<void>;
  /** Releases resources. It always runs, and runs last, if `create` returned. */
  dispose?(): Awaitable<void>;
}

export interface Processor<I = InputSet> extends Lifecycle<I> {
  /** Runs once for each stamp that brings a message and all joined inputs, in stamp order. Calls never overlap. */
  step(inputs: InputValues<I>, stampNs: bigint): Awaitable<void>;
}

/** The stamps that a recording covers. */
export interface Span {
  /** As the user knows it, such as its path. */
  readonly name: string;
  readonly firstNs: bigint;
  /** It may be an estimate, or unknown. */
  readonly lastNs: bigint | undefined;
  /** The node's parameter that shifts its stamps by some seconds, if it has one. */
  readonly offsetParameter?: string;
}

/** A node without inputs. */
export interface Source extends Lifecycle<None> {
  /** Publishes the next stamp's messages and returns that stamp, or `undefined` at the end. Stamps must increase. */
  next(): Awaitable<bigint | undefined>;
  /** How many stamps to expect, for progress. It is read after every step. */
  readonly total?: number;
  /** Two sources that feed one node, and whose spans do not overlap, end the run before its first stamp. */
  readonly span?: Span | undefined;
  /**
   * True for a sensor, which cannot be made to wait. It makes the whole run live: `next` is called again as soon as it
   * has returned, and the graph drops what it has no time for.
   */
  readonly isLive?: boolean;
}

export interface NodeDefinition<P = ParameterSet, I = InputSet, O = OutputSet, Instance = Processor<I> | Source> {
  readonly name: string;
  /** Users write a camelCase key in snake_case. */
  readonly params?: P;
  readonly inputs?: I | ((params: ParameterValues<P>) => I);
  readonly outputs?: O | ((params: ParameterValues<P>) => O);
  /**
   * True if its outputs are only for people and files to see. In a live run the estimate then never waits for it, and
   * it drops frames for itself. A node with a tap, or with no outputs, is an observer in any case.
   */
  readonly isObserver?: boolean;
  /** If any node fails here, none steps or finishes: so replace no output file yet. */
  create(context: NodeContext<P, O>): Awaitable<Instance>;
}

/** Marks definitions among a module's exports, even when the module has its own copy of this package. */
const NODE_MARK = Symbol.for("kinegraph.node");

export function defineNode<P extends ParameterSet = None, I extends InputSet = None, O extends OutputSet = None>(
  definition: NodeDefinition<P, I, O, NoInfer<keyof I extends never ? Source : Processor<I>>>,
): typeof definition {
  return Object.assign(definition, { [NODE_MARK]: true });
}

export function isNodeDefinition(value: unknown): value is NodeDefinition {
  return typeof value === "object" && value !== null && NODE_MARK in value;
}
