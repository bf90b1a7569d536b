/** The `ego` rig, whole and with one part taken out. */
export interface Ablation {
  readonly name: string;
  readonly hasVideo: boolean;
  /** Each is `node.parameter=value`. */
  readonly overrides: readonly string[];
}

export const ABLATIONS: readonly Ablation[] = [
  { name: "full", hasVideo: true, overrides: [] },
  { name: "no-vision", hasVideo: false, overrides: [] },
  { name: "no-initialisation", hasVideo: true, overrides: ["wearer_backend.initialisation=false"] },
  { name: "no-mocap-factors", hasVideo: true, overrides: ["wearer_backend.mocap_factors=false"] },
  { name: "no-map-in-physics", hasVideo: true, overrides: ["physics_corrector.use_map=false"] },
];
