/** Both ends are stamps of frames in the stretch, in seconds on the input's clock. */
export interface Span {
  readonly from_s: number;
  readonly to_s: number;
}
