/** The live page's layout, and when it is drawn. */
import { element, masthead, row } from "../element.ts";
import type { Dashboard } from "./dashboard.ts";
import { type Card, setChildren, whenNeeded } from "./parts.ts";
import { sceneCard } from "./scene-card.ts";
import { isSpatial } from "./state/channels.ts";
import type { DataSource } from "./state/data-source.ts";
import { videoCard } from "./video-card.ts";
import { wearerCard } from "./wearer-card.ts";

/** Figures that change faster cannot be read. */
const DASHBOARD_MS = 500;
/** Drawing that takes no longer than one frame of a 50 Hz display is not slow. */
const FRAME_MS = 20;
/** A tab that was hidden seems to have drawn for a very long time. */
const MAX_REST_MS = 500;

/** One connection, as the page shows it. */
export interface Showing {
  readonly title: string;
  readonly source: DataSource;
  readonly dashboard: Dashboard;
  /** The playback controls and further links, if the server plays a recording. */
  readonly transport: readonly HTMLElement[];
  readonly links: readonly HTMLElement[];
  nowS(): number;
  /** Whether no more messages are on their way. */
  isSettled(): boolean;
  /** Whether the state after a seek is still arriving. */
  isPartial(): boolean;
}

export class Page {
  private readonly address: string;
  private readonly cards: readonly Card[];
  private readonly wearer = whenNeeded(({ hasWearer }) => hasWearer, wearerCard);
  private readonly banner = element("p", { class: "banner", role: "alert" });
  private readonly head = element("div");
  private readonly below = element("div", { class: "column" });
  private readonly content: HTMLElement;
  private readonly state = element("span");
  private showing: Showing | undefined;
  private isConnected = false;
  private isDrawDue = false;
  private isDrawing = false;

  constructor(address: string, resubscribe: () => void) {
    const redraw = (): void => this.redraw();
    this.address = address;
    this.cards = [
      whenNeeded(
        ({ channels }) => channels.some(isSpatial),
        () => sceneCard(redraw),
      ),
      whenNeeded(
        ({ camera }) => camera !== undefined,
        () => videoCard(redraw, resubscribe),
      ),
    ];
    this.content = element("main", { hidden: "" }, row(...this.cards.map(({ node }) => node)), this.below);
    this.head.append(masthead(address, this.state));
    this.banner.textContent = `Connecting to ${address}…`;
    document.body.append(this.head, this.banner, this.content);
    setInterval(() => this.updateDashboard(), DASHBOARD_MS);
  }

  connected(showing: Showing): void {
    const { title, dashboard, transport, links } = showing;
    [this.showing, this.isConnected] = [showing, true];
    document.title = `${title} · kinegraph`;
    this.setState(transport.length > 0 ? "Bag" : "Live", transport.length > 0 ? "" : "live");
    this.head.replaceChildren(masthead(title, ...links, dashboard.badges, this.state));
    this.below.replaceChildren(...transport, this.wearer.node, dashboard.node);
    [this.banner.hidden, this.content.hidden, this.content.className] = [true, false, ""];
    this.redraw();
  }

  /** What was last heard stays, dimmed. `command` starts the server. */
  disconnected(command: string): void {
    this.updateDashboard();
    const past = this.showing ? " Below is the last that it sent." : "";
    const news = `Not connected to ${this.address}.${past} This page keeps trying, so start it with `;
    setChildren(this.banner, [new Text(news), element("code", {}, command)]);
    [this.isConnected, this.banner.hidden, this.content.className] = [false, false, "past"];
    this.setState("Not connected", "offline");
    this.redraw();
  }

  /**
   * However many messages arrive, the views are drawn at most once an animation frame, and never in a hidden tab. Where
   * drawing is slow, the page rests for as long again, since it may share its processor with the graph.
   */
  redraw(): void {
    this.isDrawDue = true;
    if (!this.isDrawing) void this.keepDrawing();
  }

  private async keepDrawing(): Promise<void> {
    this.isDrawing = true;
    while (this.isDrawDue) {
      const startMs = await new Promise(requestAnimationFrame);
      this.isDrawDue = false;
      try {
        this.draw();
      } catch (error) {
        reportError(error);
      }
      const lateMs = (await new Promise(requestAnimationFrame)) - startMs - FRAME_MS;
      if (lateMs > 0) await new Promise((resolve) => setTimeout(resolve, Math.min(lateMs, MAX_REST_MS)));
    }
    this.isDrawing = false;
  }

  private draw(): void {
    const { showing } = this;
    if (!showing || showing.isPartial()) return;
    const isSettled = !this.isConnected || showing.isSettled();
    for (const card of [...this.cards, this.wearer]) card.update(showing.source, isSettled);
    if (isSettled) this.updateDashboard();
  }

  private updateDashboard(): void {
    if (this.isConnected && !this.showing?.isPartial()) this.showing?.dashboard.update(this.showing.nowS());
  }

  private setState(text: string, tone: string): void {
    Object.assign(this.state, { textContent: text, className: `badge ${tone}` });
  }
}
