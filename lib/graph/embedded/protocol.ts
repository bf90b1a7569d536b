/** What the threads of the embedded transport tell each other. */
import type { MessagePort } from "node:worker_threads";
import type { Delivery } from "../delivery.ts";
import type { Failure } from "../failure.ts";
import type { NodeDescription } from "../load-node.ts";
import type { Span } from "../node.ts";
import type { RunStatistics, StatusValue } from "../statistics.ts";
import type { NodePlan, Progress } from "../transport.ts";
import type { Link } from "../wiring.ts";
import type { Answer, Call } from "./calls.ts";
import type { LiveSetup } from "./live-setup.ts";

/** The name under which the main thread is a container and a subscriber. No launch file can give it. */
export const GATEWAY = "<gateway>";

/** From container to container in a replay. A credit says that a subscriber is done with the link's oldest packet. */
export type Mail =
  | { readonly kind: "delivery"; readonly from: string; readonly delivery: Delivery }
  | { readonly kind: "credit"; readonly link: number };

export interface ContainerSetup {
  readonly name: string;
  /** All that run in this process. */
  readonly nodes: readonly NodePlan[];
  /** To every other container, by its name. */
  readonly ports: ReadonlyMap<string, MessagePort>;
  /** The buffer of the run's `StopFlag`. */
  readonly stop: SharedArrayBuffer;
}

export interface ParameterChange {
  readonly node: string;
  readonly name: string;
  readonly value: unknown;
}

/** What a node asks of the main thread, through its `RunningGraph`. */
export type GraphRequest = "describe" | ParameterChange;

/** From a gateway, for a node's diagnostics. */
export type Note =
  | { readonly kind: "warn"; readonly node: string; readonly text: string }
  | { readonly kind: "status"; readonly node: string; readonly key: string; readonly value: StatusValue };

/** From the main thread. A container answers its setup with `loaded`, `create` with `created` and `run` with `done`. */
export type Command =
  | { readonly kind: "create"; readonly links: readonly Link[]; readonly progressNode: string | undefined }
  | { readonly kind: "run"; readonly live: LiveSetup | undefined }
  | Note
  | Call<ParameterChange>
  | Answer;

export interface FailureReport {
  readonly kind: "failure";
  readonly node: string;
  readonly failure: Failure;
  /** Lower for an earlier failure. */
  readonly turn: number;
}

export type Report =
  | { readonly kind: "loaded"; readonly descriptions: readonly NodeDescription[] }
  | { readonly kind: "created"; readonly hasLiveSource: boolean; readonly spans: readonly [node: string, span: Span][] }
  | { readonly kind: "done"; readonly statistics: RunStatistics }
  | { readonly kind: "progress"; readonly progress: Progress }
  | { readonly kind: "warning"; readonly node: string; readonly text: string }
  // In a live run: the thread is not blocked; a node has had its last stamp; it is about to finish.
  | { readonly kind: "pulse" }
  | { readonly kind: "ended" | "finishing"; readonly node: string }
  | FailureReport
  | Call<GraphRequest>
  | Answer;
