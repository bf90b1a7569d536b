/**
 * The dense map's material. Triangles have one side, so a room is seen into from outside. The cutaway also removes what
 * is over someone's head, and opens a window in whatever stands between them and the eye.
 */
import * as three from "three";
import { JOINT } from "../lib/body/skeleton.ts";
import type { Vec3 } from "../lib/geometry/vec3.ts";

/** Above the head joint: the crown, and a little. */
const HEADROOM_M = 0.3;
/** The window holds a whole person and the ground round their feet. */
const WINDOW_RADIUS_M = 1.4;
/** Up to this far above the lower foot is the ground or the next stair, which always stays. */
const KEPT_ABOVE_FEET_M = 0.25;
/** What is this near the person, along the line of sight, is what they touch. */
const KEPT_BEFORE_M = 0.5;
/** The colours were filmed with their own light, so shading only hints at the shape. */
const AMBIENT = 0.7;

const VERTEX_SHADER = `
attribute vec3 tint;
varying vec3 colour;
varying vec3 place;
void main() {
  colour = tint;
  place = (modelMatrix * vec4(position, 1.0)).xyz;
  gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
}`;

const FRAGMENT_SHADER = `
uniform bool cuts;
uniform vec3 pelvis;
uniform vec2 heights;
varying vec3 colour;
varying vec3 place;
void main() {
  vec3 ray = place - cameraPosition;
  vec3 facing = normalize(cross(dFdx(place), dFdy(place)));
  float range = distance(pelvis, cameraPosition);
  vec3 sight = (pelvis - cameraPosition) / range;
  float along = dot(ray, sight);
  bool isInWindow = length(ray - along * sight) * range < ${WINDOW_RADIUS_M} * along && along < range - ${KEPT_BEFORE_M};
  if (cuts && (place.z > heights.y || (isInWindow && place.z > heights.x))) discard;
  gl_FragColor = vec4(colour * mix(${AMBIENT}, 1.0, abs(dot(facing, normalize(ray)))), 1.0);
}`;

/** Its geometry has the colours in sRGB, as `tint`. */
export class CutawayMaterial extends three.ShaderMaterial {
  constructor() {
    const uniforms = { cuts: { value: false }, pelvis: { value: [0, 0, 0] }, heights: { value: [0, 0] } };
    super({ vertexShader: VERTEX_SHADER, fragmentShader: FRAGMENT_SHADER, uniforms });
  }

  /** `joints` are in the world. Without them, the whole map is drawn. */
  reveal(joints: readonly Vec3[] | undefined): void {
    this.uniforms.cuts.value = joints !== undefined;
    if (!joints) return;
    const lowestM = Math.min(...joints.map(([, , z]) => z));
    this.uniforms.pelvis.value = [...joints[JOINT.pelvis]];
    this.uniforms.heights.value = [lowestM + KEPT_ABOVE_FEET_M, joints[JOINT.head][2] + HEADROOM_M];
  }
}
