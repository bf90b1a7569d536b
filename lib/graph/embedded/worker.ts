/** The entry point of a container's thread. */
import { parentPort, workerData } from "node:worker_threads";
import { failureOf } from "../failure.ts";
import { type LoadedNode, loadNode } from "../load-node.ts";
import type { GraphNode, RunningGraph } from "../running-graph.ts";
import { answer, Calls } from "./calls.ts";
import { Container } from "./container.ts";
import type { Command, ContainerSetup, GraphRequest, Report } from "./protocol.ts";

if (!parentPort) throw new Error("this module runs only as a worker thread");
const main = parentPort;
const setup: ContainerSetup = workerData;
const report = (message: Report): void => main.postMessage(message);

const nodes: LoadedNode[] = [];
for (const plan of setup.nodes.filter(({ container }) => container === setup.name)) {
  try {
    nodes.push(await loadNode(plan));
  } catch (error) {
    report({ kind: "failure", node: plan.name, failure: failureOf(error), turn: 0 });
  }
}
report({ kind: "loaded", descriptions: nodes.map(({ description }) => description) });

const requests = new Calls<GraphRequest>(report);
const graph: RunningGraph = {
  describe: () => requests.call("describe") as Promise<GraphNode[]>,
  setParameter: (node, name, value) => requests.call({ node, name, value }),
};
let container: Container | undefined;
/** Until the nodes are there. */
const early: Command[] = [];

async function obey(command: Command): Promise<void> {
  if (command.kind === "create") {
    container = new Container(setup, nodes, command, report, graph);
    for (const held of early) void obey(held);
    await container.create();
    report({ kind: "created", hasLiveSource: container.hasLiveSource, spans: container.spans });
  } else if (!container) early.push(command);
  else if (command.kind === "run") {
    report({ kind: "done", statistics: await container.run(command.live) });
    main.unref();
  } else if (command.kind === "call") {
    report(await answer(command, ({ node, name, value }) => container?.hostOf(node)?.setParameter(name, value)));
  } else if (command.kind === "answer") requests.receive(command);
  else if (command.kind === "warn") container.hostOf(command.node)?.diagnostics.warn(command.text);
  else container.hostOf(command.node)?.diagnostics.set(command.key, command.value);
}

main.on("message", obey);
