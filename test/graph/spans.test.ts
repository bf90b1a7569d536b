import { expect, test } from "vitest";
import type { NodeDescription } from "../../lib/graph/load-node.ts";
import type { Span } from "../../lib/graph/node.ts";
import { findDisjointSources } from "../../lib/graph/spans.ts";
import type { Link } from "../../lib/graph/wiring.ts";

/** The camera feeds `last` directly, and the IMUs through the suit. */
function faultOf(kind: string, video: [number, number?], imus: [number, number]) {
  const span = (name: string, [first, last]: [number, number?]): Span => ({
    name,
    firstNs: BigInt(first * 1e9),
    lastNs: last === undefined ? undefined : BigInt(last * 1e9),
  });
  const spans = new Map([
    ["camera", span("a.mp4", video)],
    ["driver", { ...span("a.csv", imus), offsetParameter: "offset_s" }],
  ]);
  const nodes = ["camera", "driver", "suit", "last"].map((name) => ({
    name,
    inputs: { any: { kind: name === "last" ? kind : "all" } },
  }));
  const links = [
    ["camera", "last"],
    ["driver", "suit"],
    ["suit", "last"],
  ].map(([from, to]) => ({ from, to, routes: [{ input: "any" }] }));
  return findDisjointSources(spans, nodes as unknown as NodeDescription[], links as Link[])?.message;
}

test("recordings that meet in a node and have no time in common give both ranges, and the offset to try", () => {
  expect(faultOf("all", [0, 15], [900, 915.5])).toBe(
    "a.mp4 runs from 0 to 15 s, and a.csv runs from 900 to 915.5 s. Put them on one clock. If they started together, change driver.offset_s by -900.",
  );
  expect(faultOf("all", [50], [1, 9])).toMatch(/a.mp4 runs from 50 s on\..* driver.offset_s by 49\./);
});

test("an overlap, an unknown end and a mere tap are no fault", () => {
  expect([
    faultOf("all", [0, 15], [14, 30]),
    faultOf("all", [0], [900, 915]),
    faultOf("tap", [0, 15], [900, 915]),
  ]).toEqual(Array(3).fill(undefined));
});
