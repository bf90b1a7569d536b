import "uplot/dist/uPlot.min.css";
import "../style.css";
import "./live.css";
import { secondsBetween } from "../../lib/base/time.ts";
import { COUNT_PREFIX, encodePlaybackRequest, REPORT_KEY } from "../../lib/foxglove/playback-messages.ts";
import type { ServerInfo } from "../../lib/foxglove/protocol.ts";
import { nanosecondsOf } from "../../lib/graph/stamps.ts";
import { element } from "../element.ts";
import { transport } from "../transport.ts";
import { Connection } from "./connection.ts";
import { dashboard } from "./dashboard.ts";
import { Page } from "./page.ts";
import { type Recording, RemotePlayer } from "./remote-player.ts";
import { roleOf } from "./state/channels.ts";
import { DataSource } from "./state/data-source.ts";
import { wakingClock } from "./state/waking-clock.ts";

/** What the arrow keys move by in a bag without a camera. */
const PLAIN_STEP_S = 0.1;
const COMMAND = { graph: "kinegraph run … --foxglove", bag: "kinegraph view BAG" };

/** Without an address, the server of this page plays a bag. */
const graphAddress = document.body.dataset.socket;
const address = graphAddress ?? `ws://${location.host}`;
let source = new DataSource();
let player: RemotePlayer | undefined;
let recording: Recording | undefined;
/** Between a seek and the time message that follows its state. */
let isPartial = false;
/** Takes the keys away from the controls of the last connection. */
let keys = new AbortController();

const clock = wakingClock(() => performance.now());
const resubscribe = (): void => connection.subscribe(source.wanted);
const page = new Page(address, resubscribe);

/** A recording runs on its own clock, and a live graph on this machine's. */
const timeOf = (logTimeNs: bigint): number => (recording ? secondsBetween(recording.startNs, logTimeNs) : clock());

function recordingOf({ capabilities, dataStartTime, dataEndTime }: ServerInfo): Recording | undefined {
  if (!capabilities.includes("playbackControl") || !dataStartTime || !dataEndTime) return undefined;
  const [startNs, endNs] = [dataStartTime, dataEndTime].map(({ sec, nsec }) => nanosecondsOf({ sec, nanosec: nsec }));
  return { startNs, endNs };
}

function countsOf({ metadata = {} }: ServerInfo): Map<string, number> {
  const counts = Object.entries(metadata).filter(([key]) => key.startsWith(COUNT_PREFIX));
  return new Map(counts.map(([key, count]) => [key.slice(COUNT_PREFIX.length), Number(count)]));
}

function framePeriodS(): number {
  const count = source.counts.get(source.camera?.topic ?? "") ?? 0;
  return player && player.durationS > 0 && count > 1 ? player.durationS / (count - 1) : PLAIN_STEP_S;
}

function open(info: ServerInfo): void {
  [source, recording, isPartial, keys] = [
    new DataSource(countsOf(info)),
    recordingOf(info),
    false,
    new AbortController(),
  ];
  player =
    recording &&
    new RemotePlayer(recording, framePeriodS, (request) => connection.send(encodePlaybackRequest(request)));
  const hasReport = !graphAddress && info.metadata?.[REPORT_KEY] !== undefined;
  page.connected({
    title: info.name && info.name !== "kinegraph" ? info.name : address,
    source,
    dashboard: dashboard(source, player?.durationS ?? 0, resubscribe),
    transport: player && recording ? [transport(player, secondsBetween(0n, recording.startNs), [], keys.signal)] : [],
    links: hasReport ? [element("a", { class: "badge", href: "report.html" }, "Open the report")] : [],
    nowS: () => player?.timeS ?? clock(),
    isSettled: () => player?.isPlaying === false,
    isPartial: () => isPartial,
  });
}

const connection: Connection = new Connection(address, {
  opened: open,
  closed() {
    keys.abort();
    isPartial = false;
    page.disconnected(graphAddress ? COMMAND.graph : COMMAND.bag);
  },
  advertised(channels) {
    source.setChannels(channels);
    resubscribe();
    page.redraw();
  },
  message(channel, logTimeNs, data) {
    source.hear(channel, timeOf(logTimeNs), data);
    if (roleOf(channel)) page.redraw();
  },
  time(timeNs) {
    if (isPartial) page.redraw();
    isPartial = false;
    player?.hearTime(timeNs);
  },
  playback(state) {
    if (state.didSeek) source.rewind(timeOf(state.timeNs));
    isPartial ||= state.didSeek;
    player?.hearState(state);
    page.redraw();
  },
  warning: (text, id) => source.warnings.set(id ?? text, text),
});
