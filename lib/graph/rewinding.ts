/**
 * A node's state that must not outlive a jump back in time, as when a live source restarts or a bag loops. The result
 * gives the state for a stamp, and makes it from the other arguments at the first stamp and after each jump.
 * Live, the stamps of different sources may come out of order, so a node that hears several allows `disorderNs`.
 */
export function renewedOnRewind<State, Arguments extends unknown[] = []>(
  create: (...given: Arguments) => State,
  disorderNs = 0n,
): (stampNs: bigint, ...given: Arguments) => State {
  let last: { readonly state: State; readonly stampNs: bigint } | undefined;
  return (stampNs, ...given) => {
    last = { state: last && stampNs >= last.stampNs - disorderNs ? last.state : create(...given), stampNs };
    return last.state;
  };
}
