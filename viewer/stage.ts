/** The 3D view: an eye that orbits, the camera and the people. It draws only when something changes. */
import * as three from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { JOINT } from "../lib/body/skeleton.ts";
import * as so3 from "../lib/geometry/so3.ts";
import * as vec3 from "../lib/geometry/vec3.ts";
import { element, toggle } from "./element.ts";
import type { Framing } from "./framing.ts";
import { COLOURS } from "./palette.ts";
import { cellSizeM, skeleton } from "./scene-objects.ts";
import type { Moment } from "./shown.ts";
import { addLights, createRenderer, Figures, poseMesh } from "./surfaces.ts";
import { createTerrain } from "./terrain.ts";

const FIELD_OF_VIEW_DEG = 40;
/** In radii of the framed sphere. The eye comes closer than would fit the sphere, since scenes are flat. */
const EYE_DISTANCE = 2.3;
const FRUSTUM_SIZE = 0.13;
/** How much nearer and further than that radius the eye can see. */
const DEPTH_RANGE = 200;
/** With both on, the skeleton shows through the mesh. */
const OPACITY_OVER_SKELETON = 0.45;

export interface Stage {
  readonly node: HTMLElement;
  /** The buttons for meshes and skeletons, and those for the view. */
  readonly layerTools: readonly HTMLElement[];
  readonly viewTools: readonly HTMLElement[];
  /** Takes the scenery. */
  readonly world: three.Object3D;
  /** Takes the frustum. It moves with the camera. */
  readonly cameraModel: three.Object3D;
  /** Sets the view to which Reset returns. The eye goes there too, unless the user has moved it. */
  aim(framing: Framing, isMetric: boolean): void;
  show(moment: Moment): void;
  /** The eye starts to follow the first person and not the camera. */
  followWearer(): void;
}

/** Undefined where the browser has turned WebGL 2 off. */
export function createStage(): Stage | undefined {
  const canvas = element("canvas", { role: "img", "aria-label": "The camera, the map and the people in 3D" });
  const renderer = createRenderer(canvas);
  if (!renderer) return undefined;
  const [cameraModel, skeletons, figures] = [new three.Group(), new three.Group(), new Figures()];
  const terrain = createTerrain(() => show());
  const world = new three.Scene().add(cameraModel, skeletons, figures.group, terrain.group);
  world.background = new three.Color(COLOURS.stage);
  const eye = new three.PerspectiveCamera(FIELD_OF_VIEW_DEG);
  const sky = addLights(world, eye);
  const hint = element("small");
  const node = element("div", { class: "stage" }, canvas, hint, element("div", { class: "layers" }, ...terrain.tools));
  const render = (): void => renderer.render(world, eye);
  let controls: OrbitControls | undefined;
  let home: Framing | undefined;
  let isSteered = false;
  let followsWearer = false;
  let shown: Moment = { bodies: [] };

  const goHome = ({ centre, radius, up, toEye }: Framing): void => {
    // The controls learn which way is up only when they are made.
    if (!controls || !eye.up.equals(new three.Vector3(...up))) {
      controls?.dispose();
      sky.position.copy(eye.up.set(...up));
      controls = new OrbitControls(eye, canvas);
      controls.addEventListener("change", () => {
        isSteered = true;
        render();
      });
    }
    eye.position.set(...vec3.addScaled(centre, toEye, EYE_DISTANCE * radius));
    eye.lookAt(controls.target.set(...centre));
  };
  const aim = (framing: Framing, isMetric: boolean): void => {
    home = framing;
    [eye.near, eye.far] = [home.radius / DEPTH_RANGE, home.radius * DEPTH_RANGE];
    eye.updateProjectionMatrix();
    cameraModel.scale.setScalar(FRUSTUM_SIZE * home.radius);
    const scale = isMetric ? `Grid ${cellSizeM(home)} m` : "No metric scale";
    hint.textContent = `${scale} · drag to orbit · right-drag to pan · scroll to zoom`;
    if (!isSteered) goHome(home);
  };
  const show = (moment: Moment = shown): void => {
    shown = moment;
    const { T_world_camera: pose, bodies } = moment;
    cameraModel.visible = pose !== undefined;
    if (pose) {
      cameraModel.position.set(...pose.t);
      cameraModel.quaternion.set(...so3.toQuaternion(pose.R));
    }
    const followed = followsWearer ? bodies[0]?.joints[JOINT.pelvis] : pose?.t;
    if (followed && controls && follow.isOn()) {
      eye.position.add(new three.Vector3(...followed)).sub(controls.target);
      controls.target.set(...followed);
    }
    terrain.show(moment);
    skeletons.clear();
    if (showSkeleton.isOn()) for (const body of bodies) skeletons.add(skeleton(body));
    figures.show(showMesh.isOn() ? bodies.map(poseMesh) : [], showSkeleton.isOn() ? OPACITY_OVER_SKELETON : 1);
    render();
  };

  const [showMesh, showSkeleton] = [toggle("Mesh", true, show), toggle("Skeleton", false, show)];
  const follow = toggle("Follow camera", false, show);
  const reset = element("button", { type: "button" }, "Reset view");
  reset.addEventListener("click", () => {
    isSteered = false;
    if (home) goHome(home);
    show();
  });
  new ResizeObserver(() => {
    renderer.setPixelRatio(devicePixelRatio);
    renderer.setSize(node.clientWidth, node.clientHeight, false);
    eye.aspect = node.clientWidth / node.clientHeight;
    eye.zoom = Math.min(1, eye.aspect);
    eye.updateProjectionMatrix();
    render();
  }).observe(node);
  const followWearer = (): void => {
    if (followsWearer) return;
    [followsWearer, follow.node.textContent] = [true, "Follow"];
    if (!follow.isOn()) follow.node.click();
  };
  const layerTools = [showMesh.node, showSkeleton.node];
  return {
    node,
    layerTools,

    viewTools: [follow.node, reset],
    world,
    cameraModel,
    aim,
    show,
    followWearer,
  };
}
