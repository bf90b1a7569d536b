import { secondsBetween } from "../../lib/base/time.ts";

export interface Paced<Message> {
  /** To be called in every step, with the step's message if there is one. */
  offer(message: Message | undefined, stampNs: bigint): void;
  /** Draws the message that is still waiting, if any. */
  flush(): void;
}

/** Draws the newest message of a topic, at most once in a period. */
export function paced<Message>(periodS: () => number, draw: (message: Message) => void): Paced<Message> {
  let waiting: Message | undefined;
  let drawnNs: bigint | undefined;
  const flush = (): void => {
    if (waiting) draw(waiting);
    waiting = undefined;
  };
  const offer = (message: Message | undefined, stampNs: bigint): void => {
    waiting = message ?? waiting;
    if (!waiting || (drawnNs !== undefined && Math.abs(secondsBetween(drawnNs, stampNs)) < periodS())) return;
    drawnNs = stampNs;
    flush();
  };
  return { offer, flush };
}
