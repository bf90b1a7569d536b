/** A coloured mesh of triangles, which run anticlockwise seen from free space. */
export interface Mesh {
  /** x, y, z of each vertex. */
  readonly positions: Float32Array;
  /** Red, green and blue of each vertex. */
  readonly colours: Uint8Array;
  /** Three vertices each. */
  readonly triangles: Uint32Array;
}

/** Points on a surface, with how well each is known. */
export interface SurfacePoints extends Pick<Mesh, "positions" | "colours"> {
  /** x, y, z of each point's unit normal, which points into free space. */
  readonly normals: Float32Array;
  /** Of each point's position along its normal, in m². */
  readonly variances: Float32Array;
}

/** A mesh whose vertices are such points. */
export type Surface = Mesh & SurfacePoints;
