/** Recordings that are estimated from together must share some time. */
import { InputError } from "../base/errors.ts";
import { formatStamp } from "../base/time.ts";
import type { NodeDescription } from "./load-node.ts";
import type { Span } from "./node.ts";
import type { Link } from "./wiring.ts";

const shown = (stampNs: bigint): number => Number(Number(formatStamp(stampNs)).toFixed(3));

export function describeSpan({ name, firstNs, lastNs }: Span): string {
  return `${name} runs from ${shown(firstNs)} ${lastNs === undefined ? "s on" : `to ${shown(lastNs)} s`}`;
}

function endsBefore(a: Span, b: Span): boolean {
  return a.lastNs !== undefined && a.lastNs < b.firstNs;
}

/** The nodes that what this one publishes leads to. A tap joins nothing, so it does not count. */
function fedBy(source: string, nodes: readonly NodeDescription[], links: readonly Link[]): Set<string> {
  const fed = new Set([source]);
  for (const node of fed) {
    for (const { to, routes } of links.filter(({ from }) => from === node)) {
      const inputs = nodes.find(({ name }) => name === to)?.inputs;
      if (routes.some(({ input }) => inputs?.[input].kind !== "tap")) fed.add(to);
    }
  }
  return fed;
}

/** The fault, if two sources that feed one node have no time in common. `spans` is by node. */
export function findDisjointSources(
  spans: ReadonlyMap<string, Span>,
  nodes: readonly NodeDescription[],
  links: readonly Link[],
): InputError | undefined {
  const sources = nodes.flatMap(({ name }) => {
    const span = spans.get(name);
    return span ? [{ name, span, fed: fedBy(name, nodes, links) }] : [];
  });
  for (const early of sources) {
    const late = sources.find(
      ({ span, fed }) => endsBefore(early.span, span) && [...fed].some((node) => early.fed.has(node)),
    );
    if (!late) continue;
    const [moved, fixed] = late.span.offsetParameter ? [late, early] : [early, late];
    const shift = `${moved.name}.${moved.span.offsetParameter} by ${shown(fixed.span.firstNs - moved.span.firstNs)}`;
    const remedy = moved.span.offsetParameter ? ` If they started together, change ${shift}.` : "";
    return new InputError(
      `${describeSpan(early.span)}, and ${describeSpan(late.span)}. Put them on one clock.${remedy}`,
    );
  }
  return undefined;
}
