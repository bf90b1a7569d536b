/** The play button, the time slider with its gaps, and the keys. */
import type { Stretch } from "../lib/formats/report/replay.ts";
import { element } from "./element.ts";

const RATES = [0.25, 0.5, 1, 2, 4];
const KEY_HELP = "Space: play or pause · ← →: one frame · Shift ← →: one second · Home, End";

/** What the controls move. Times are seconds since the start. */
export interface Playhead {
  readonly durationS: number;
  readonly timeS: number;
  /** The time of the frame on show. */
  readonly shownS: number;
  readonly isPlaying: boolean;
  rate: number;
  /** Calls `listener` now and after every change. */
  follow(listener: () => void): void;
  seek(timeS: number): void;
  /** Pauses, and moves by whole frames. */
  step(frames: number): void;
  togglePlaying(): void;
}

function gapMark({ fromS, toS }: Stretch, durationS: number): HTMLElement {
  const mark = element("span", { class: "gap" });
  mark.style.left = `${(100 * fromS) / durationS}%`;
  mark.style.width = `${(100 * (toS - fromS)) / durationS}%`;
  return mark;
}

function bindKeys(player: Playhead, signal: AbortSignal | undefined): void {
  const move = (sign: number, bySecond: boolean): void =>
    bySecond ? player.seek(player.timeS + sign) : player.step(sign);
  const actions: Record<string, (event: KeyboardEvent) => void> = {
    " ": () => player.togglePlaying(),
    ArrowLeft: (event) => move(-1, event.shiftKey),
    ArrowRight: (event) => move(1, event.shiftKey),
    Home: () => player.seek(0),
    End: () => player.seek(player.durationS),
  };
  const press = (event: KeyboardEvent): void => {
    const pressesControl =
      event.key === " " && event.target instanceof Element && event.target.matches("button, select");
    if (!(event.key in actions) || pressesControl || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    actions[event.key](event);
  };
  document.addEventListener("keydown", press, { signal });
}

/** `startS` is the start on the input's clock. The keys work until `signal` aborts. */
export function transport(
  player: Playhead,
  startS: number,
  gaps: readonly Stretch[],
  signal?: AbortSignal,
): HTMLElement {
  const { durationS } = player;
  const button = element("button", { type: "button", class: "play" });
  const slider = element("input", { type: "range", max: String(durationS), step: "any", "aria-label": "Time" });
  const clock = element("output", { title: "The time on the input's clock" });
  const options = RATES.map((rate) => new Option(`${rate}×`, String(rate)));
  const rates = element("select", { "aria-label": "Playback rate" }, ...options);
  button.addEventListener("click", () => player.togglePlaying());
  slider.addEventListener("input", () => player.seek(slider.valueAsNumber));
  rates.addEventListener("change", () => {
    player.rate = Number(rates.value);
  });
  bindKeys(player, signal);

  const track = element("div", { class: "track" }, ...gaps.map((gap) => gapMark(gap, durationS)), slider);
  const stampText = (timeS: number): string => `t = ${(startS + timeS).toFixed(2)} s`;
  clock.style.minWidth = `${stampText(durationS).length}ch`;
  player.follow(() => {
    button.setAttribute("aria-label", player.isPlaying ? "Pause" : "Play");
    // Setting it in every frame would disturb the menu while it is open.
    if (Number(rates.value) !== player.rate) rates.value = String(player.rate);
    slider.value = String(player.timeS);
    track.style.setProperty("--played", `${(100 * player.timeS) / (durationS || 1)}%`);
    clock.value = stampText(player.shownS);
  });
  const legend = gaps.length > 0 ? [element("span", { class: "lost" }, "Frames without a camera pose")] : [];
  const help = element("small", {}, element("span", {}, KEY_HELP), ...legend);
  return element("section", { class: "card transport" }, button, track, clock, rates, help);
}
