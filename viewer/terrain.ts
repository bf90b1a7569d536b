/** The layers of the 3D view that show the ground: the dense map, the elevation map, and the forces on the feet. */
import * as three from "three";
import { elevationSheet } from "../lib/formats/elevation-sheet.ts";
import type { GroundForce } from "../lib/formats/ground-force.ts";
import { ARROW_M_PER_WEIGHT, arrowLengthM } from "../lib/formats/palette.ts";
import * as se3 from "../lib/geometry/se3.ts";
import * as so3 from "../lib/geometry/so3.ts";
import * as vec3 from "../lib/geometry/vec3.ts";
import type { ElevationGrid } from "../lib/mapping/elevation/grid.ts";
import type { Mesh } from "../lib/mapping/mesh.ts";
import { CutawayMaterial } from "./cutaway-material.ts";
import { toggle } from "./element.ts";
import { keepInStep } from "./keep-in-step.ts";
import { COLOURS } from "./palette.ts";
import type { Moment } from "./shown.ts";

const MAX_SHEET_SIDE = 200;
/** The sheet lies this far over its heights, or the dense map's roughness would show through it. */
const SHEET_LIFT_M = 0.012;
const ARROW_M = { dot: 0.018, shaft: 0.009, head: 0.026, headLength: 0.07 };

const SHEET_MATERIAL = new three.MeshLambertMaterial({
  vertexColors: true,
  transparent: true,
  depthWrite: false,
  flatShading: true,
});
/** An arrow starts under the sole and runs up the leg, so it is drawn over all else. */
const ARROW_MATERIAL = new three.MeshBasicMaterial({ color: COLOURS.force, depthTest: false, transparent: true });
const DOT = new three.SphereGeometry(ARROW_M.dot, 10, 8);
/** These two run from 0 to 1 along y. */
const SHAFT = new three.CylinderGeometry(ARROW_M.shaft, ARROW_M.shaft, 1, 8).translate(0, 0.5, 0);
const HEAD = new three.CylinderGeometry(0, ARROW_M.head, 1, 12).translate(0, 0.5, 0);

function geometryOf({ positions, triangles }: Mesh): three.BufferGeometry {
  return new three.BufferGeometry()
    .setIndex(new three.BufferAttribute(triangles, 1))
    .setAttribute("position", new three.BufferAttribute(positions, 3));
}

function denseMapObject(mesh: Mesh, material: three.Material): three.Object3D {
  return new three.Mesh(
    geometryOf(mesh).setAttribute("tint", new three.BufferAttribute(mesh.colours, 3, true)),
    material,
  );
}

function sheetObject(grid: ElevationGrid): three.Object3D {
  const sheet = elevationSheet(grid, MAX_SHEET_SIDE);
  const [tints, tint] = [new Float32Array(4 * sheet.opacities.length), new three.Color()];
  sheet.opacities.forEach((opacity, vertex) => {
    tint
      .setRGB(...vec3.scale(vec3.at(sheet.colours, vertex), 1 / 255), three.SRGBColorSpace)
      .toArray(tints, 4 * vertex);
    tints[4 * vertex + 3] = opacity;
  });
  const geometry = geometryOf(sheet).setAttribute("color", new three.BufferAttribute(tints, 4));
  // Before the people, who are translucent too.
  return Object.assign(new three.Mesh(geometry.translate(0, 0, SHEET_LIFT_M), SHEET_MATERIAL), { renderOrder: -1 });
}

/** Its parts are shared, so it can be dropped without disposing of anything. */
function arrow({ position, force }: GroundForce): three.Object3D {
  const lengthM = arrowLengthM(force);
  const headM = Math.min(ARROW_M.headLength, lengthM);
  const [dot, shaft, head] = [DOT, SHAFT, HEAD].map((shape) => new three.Mesh(shape, ARROW_MATERIAL));
  [shaft.scale.y, head.position.y, head.scale.y] = [lengthM - headM, lengthM - headM, headM];
  const group = Object.assign(new three.Group().add(dot, shaft, head), { renderOrder: 1 });
  group.position.set(...position);
  group.quaternion.setFromUnitVectors(new three.Vector3(0, 1, 0), new three.Vector3(...force).normalize());
  return group;
}

export interface Terrain {
  readonly group: three.Object3D;
  /** A button for each layer, which shows itself once there is something for it. */
  readonly tools: readonly HTMLElement[];
  show(moment: Moment): void;
}

/** `redraw` is called when a layer is switched. */
export function createTerrain(redraw: () => void): Terrain {
  const [surfaces, arrows, material] = [new three.Group(), new three.Group(), new CutawayMaterial()];
  const [group, setSurfaces] = [new three.Group().add(surfaces, arrows), keepInStep(surfaces)];
  const [showMap, cutAway, showGrid, showForces] = [
    toggle("Map", true, redraw, "The dense map"),
    toggle("Cutaway", true, redraw, "Leave out the map above the person, and between them and the eye"),
    toggle("Elevation", true, redraw, "The elevation map: its colour is the height, and filled holes are faint"),
    toggle("Forces", true, redraw, `The ground's forces: ${ARROW_M_PER_WEIGHT} m is the body's weight`),
  ];
  const tools = [showMap, cutAway, showGrid, showForces].map(({ node }) => Object.assign(node, { hidden: true }));

  const show = ({ bodies, denseMap, grid, forces, T_world_map = se3.IDENTITY }: Moment): void => {
    for (const [at, content] of [denseMap, denseMap, grid, forces].entries()) if (content) tools[at].hidden = false;
    group.position.set(...T_world_map.t);
    group.quaternion.set(...so3.toQuaternion(T_world_map.R));
    material.visible = showMap.isOn();
    material.reveal(cutAway.isOn() ? bodies[0]?.joints : undefined);
    setSurfaces([
      ...(denseMap ? [{ source: denseMap, build: () => denseMapObject(denseMap, material) }] : []),
      ...(grid && showGrid.isOn() ? [{ source: grid, build: () => sheetObject(grid) }] : []),
    ]);
    arrows.clear();
    if (showForces.isOn()) for (const force of forces ?? []) arrows.add(arrow(force));
  };
  return { group, tools, show };
}
