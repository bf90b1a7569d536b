import type { Surface } from "./mesh.ts";

/** x, y, z, the colour's 24 bits, which a float holds exactly, and the variance. */
const VERTEX_FLOATS = 5;
const FIRST_CAPACITY = 1 << 14;

function doubled<T extends Float32Array | Uint32Array>(array: T, Type: new (length: number) => T): T {
  const larger = new Type(2 * array.length);
  larger.set(array);
  return larger;
}

/** Collects vertices and triangles, and keeps track of which are joined into one piece. */
export class SurfaceBuilder {
  private vertices = new Float32Array(VERTEX_FLOATS * FIRST_CAPACITY);
  /** A union-find forest over the vertices. */
  private parents = new Uint32Array(FIRST_CAPACITY);
  private corners = new Uint32Array(3 * FIRST_CAPACITY);
  private vertexCount = 0;
  private cornerCount = 0;

  /** `colour` has red in its lowest byte. */
  addVertex(x: number, y: number, z: number, colour: number, variance: number): number {
    const vertex = this.vertexCount++;
    if (vertex === this.parents.length) {
      this.parents = doubled(this.parents, Uint32Array);
      this.vertices = doubled(this.vertices, Float32Array);
    }
    const { vertices } = this;
    const at = VERTEX_FLOATS * vertex;
    vertices[at] = x;
    vertices[at + 1] = y;
    vertices[at + 2] = z;
    vertices[at + 3] = colour;
    vertices[at + 4] = variance;
    this.parents[vertex] = vertex;
    return vertex;
  }

  addTriangle(a: number, b: number, c: number): void {
    if (this.cornerCount === this.corners.length) this.corners = doubled(this.corners, Uint32Array);
    const { corners, parents } = this;
    corners[this.cornerCount++] = a;
    corners[this.cornerCount++] = b;
    corners[this.cornerCount++] = c;
    const piece = this.pieceOf(a);
    parents[this.pieceOf(b)] = piece;
    parents[this.pieceOf(c)] = piece;
  }

  /** Leaves out each piece whose vertices' weights, which `weightOf` gives by their variance, sum to less than 1. */
  build(weightOf: (variance: number) => number): Surface {
    const { vertices, vertexCount } = this;
    const sizes = new Float32Array(vertexCount);
    for (let vertex = 0; vertex < vertexCount; vertex++)
      sizes[this.pieceOf(vertex)] += weightOf(vertices[VERTEX_FLOATS * vertex + 4]);
    const numbers = new Int32Array(vertexCount);
    let kept = 0;
    for (let vertex = 0; vertex < vertexCount; vertex++)
      numbers[vertex] = sizes[this.pieceOf(vertex)] >= 1 ? kept++ : -1;

    const [positions, colours, variances] = [
      new Float32Array(3 * kept),
      new Uint8Array(3 * kept),
      new Float32Array(kept),
    ];
    for (let vertex = 0, at = 0; vertex < vertexCount; vertex++, at += VERTEX_FLOATS) {
      const number = numbers[vertex];
      if (number < 0) continue;
      for (let axis = 0; axis < 3; axis++) {
        positions[3 * number + axis] = vertices[at + axis];
        colours[3 * number + axis] = vertices[at + 3] >> (8 * axis);
      }
      variances[number] = vertices[at + 4];
    }
    const corners = new Uint32Array(this.cornerCount);
    let length = 0;
    for (let at = 0; at < corners.length; at++) {
      const number = numbers[this.corners[at]];
      if (number >= 0) corners[length++] = number;
    }
    const triangles = corners.slice(0, length);
    return { positions, colours, triangles, variances, normals: vertexNormals(positions, triangles) };
  }

  private pieceOf(vertex: number): number {
    const { parents } = this;
    let at = vertex;
    while (parents[at] !== at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }
}

/** The mean of the normals of each vertex's triangles, weighted by their areas. */
function vertexNormals(positions: Float32Array, triangles: Uint32Array): Float32Array {
  const normals = new Float32Array(positions.length);
  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at];
    const b = 3 * triangles[at + 1];
    const c = 3 * triangles[at + 2];
    const ux = positions[b] - positions[a];
    const uy = positions[b + 1] - positions[a + 1];
    const uz = positions[b + 2] - positions[a + 2];
    const vx = positions[c] - positions[a];
    const vy = positions[c + 1] - positions[a + 1];
    const vz = positions[c + 2] - positions[a + 2];
    for (let corner = at; corner < at + 3; corner++) {
      const first = 3 * triangles[corner];
      normals[first] += uy * vz - uz * vy;
      normals[first + 1] += uz * vx - ux * vz;
      normals[first + 2] += ux * vy - uy * vx;
    }
  }
  for (let at = 0; at < normals.length; at += 3) {
    const length =
      Math.sqrt(normals[at] * normals[at] + normals[at + 1] * normals[at + 1] + normals[at + 2] * normals[at + 2]) || 1;
    for (let axis = 0; axis < 3; axis++) normals[at + axis] /= length;
  }
  return normals;
}
