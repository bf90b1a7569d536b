/** The `ego` rig's scenes. Their numbers are choreography, in metres, seconds and radians. */
import { InputError } from "../base/errors.ts";
import { Random } from "../base/random.ts";
import { POPULATION_STATURE, type Shape } from "../body/shape.ts";
import * as so3 from "../geometry/so3.ts";
import { SUIT_SEGMENTS } from "../inertial/suit.ts";
import { box, furnishedRoom } from "./furnished-room.ts";
import { paces, type Route } from "./gait.ts";
import { type Glance, gaze, looking } from "./gaze.ts";
import { hall } from "./hall.ts";
import { smoothPulse } from "./noise.ts";
import { bookshelves, bricks, crate, mosaic, plain } from "./paints.ts";
import { footbridge, stairs } from "./props.ts";
import type { Motion } from "./scene.ts";
import { drawShape } from "./script.ts";
import { afterHolding, type Bend, type HeldPose, stroll, winding } from "./stroll.ts";
import { drawEquipment, type WearerScript } from "./wearer.ts";
import type { Suit } from "./worn-imus.ts";

type Choreography = Pick<WearerScript, "room" | "motion" | "durationS"> &
  Partial<Pick<WearerScript, "exposureS" | "lighting">> & { readonly suit?: Partial<Suit> };

type Writer = (shape: Shape, random: Random, seed: number) => Choreography;

const QUARTER = Math.PI / 2;
/** Along the furnished room, round, and back. */
const ROOM_ROUTE = winding([-3.8, -1.5, 0], 0.05, [[4.6], [4.7, 2 * QUARTER], [6, 0.1]]);

function repeated<Item>(count: number, ...items: Item[]): Item[] {
  return new Array(count).fill(items).flat();
}

/** At the natural pace, or with steps of these lengths, which start from a stand at `startS`. */
function walker(
  route: Route,
  shape: Shape,
  random: Random,
  glances: readonly Glance[],
  lengthsM?: readonly number[],
  startS = 0,
): Motion {
  const motion = stroll(route, shape, random, lengthsM && { placeM: paces(lengthsM) });
  return looking((timeS) => motion(timeS - startS), gaze(glances, random));
}

const walk: Writer = (shape, random, seed) => {
  const glances = [
    { fromS: 2.2, toS: 3.3, downRad: 0.65 },
    { fromS: 4.2, toS: 7.3, leftRad: 0.35 },
    { fromS: 8.6, toS: 9.8, leftRad: -0.6 },
    { fromS: 10.3, toS: 11.2, downRad: 0.5 },
  ];
  return { room: furnishedRoom(seed), motion: walker(ROOM_ROUTE, shape, random, glances), durationS: 12 };
};

/** Holds a pose for three seconds, with the sensors strapped on at any angle, and then walks off. */
function calibrating(pose: HeldPose, suit: Partial<Suit> = {}): Writer {
  return (shape, random, seed) => {
    const lengthsM = [0.4, ...repeated(20, 0.36 * shape[0])];
    const motion = walker(ROOM_ROUTE, shape, random, [{ fromS: 7, toS: 8.2, downRad: 0.55 }], lengthsM, 5);
    const straps = SUIT_SEGMENTS.map(() =>
      so3.fromQuaternion([random.normal(), random.normal(), random.normal(), random.normal()]),
    );
    return {
      room: furnishedRoom(seed),
      motion: afterHolding(pose, 3, motion, random),
      durationS: 14,
      suit: { straps, ...suit },
    };
  };
}

const WRITERS = {
  walk,

  /** The demo: across the furnished room, and up three steps to a platform. */
  steps: (shape, random, seed) => {
    const flight = { steps: 3, riseM: 0.16, treadM: 0.34, landingM: 2, widthM: 1.4 };
    const { boxes, route } = stairs([1, -0.9, 0], flight, seed);
    const lengthsM = [...repeated(8, 0.62), 0.56, 0.46, 0.34, 0.36, 0.5, 0.55];
    const glances = [
      { fromS: 0.3, toS: 1.4, leftRad: 0.4 },
      { fromS: 2.4, toS: 5, downRad: 0.42 },
    ];
    const { shell, furniture } = furnishedRoom(seed);
    const motion = walker((distanceM) => route(distanceM - 5.87), shape, random, glances, lengthsM, -1.1);
    return { room: { shell, furniture: [...furniture, ...boxes] }, motion, durationS: 6.5 };
  },

  /** Over a footbridge: five stairs up, a landing, and five down. */
  stairs: (shape, random, seed) => {
    const flight = { steps: 5, riseM: 0.17, treadM: 0.32, landingM: 1.8, widthM: 1.3 };
    const { boxes, route } = footbridge([-1.2, 0, 0], flight, seed);
    const [up, down] = [
      [0.56, 0.44, ...repeated(4, 0.32)],
      [0.48, 0.52, 0.5, 0.34, ...repeated(4, 0.32)],
    ];
    const lengthsM = [...repeated(7, 0.6), ...up, ...down, 0.45, 0.55, 0.55, 0.4];
    const glances = [
      { fromS: 1.8, toS: 4.8, downRad: 0.45 },
      { fromS: 5.6, toS: 9.4, downRad: 0.7 },
    ];
    const motion = walker((distanceM) => route(distanceM - 5.1), shape, random, glances, lengthsM, -1.1);
    return { room: hall(seed, boxes), motion, durationS: 12.5 };
  },

  /** Round a block that hides the far side, and on along the first stretch again. */
  loop: (shape, random, seed) => {
    const corner: Bend = [2.2, QUARTER];
    const route = winding([-3.3, -3.1, 0], 0, repeated<Bend>(4, [6.6], corner, [3.4], corner));
    const faces = [bricks(seed), bricks(seed + 1), bookshelves(seed), mosaic(0.35, [200, 196, 184], seed)];
    const block = { ...box([-3, -1.4, 0], [3, 1.4, 2.84], crate(seed)), paints: [...faces, crate(seed), crate(seed)] };
    const glances = [4, 12, 19, 27].flatMap((atS) => [
      { fromS: atS, toS: atS + 1, downRad: 0.5 },
      { fromS: atS + 2.2, toS: atS + 3.4, leftRad: random.uniform(-0.6, 0.6) },
    ]);
    return { room: hall(seed, [block]), motion: walker(route, shape, random, glances), durationS: 32 };
  },

  /** With a slow shutter: two quick turns of the head, then a blank wall fills the view, and then the light fails. */
  blind: (shape, random, seed) => {
    const route = winding([-5.6, -3, 0], 0, [[9.2], [4.4, 2 * QUARTER], [9, -0.2]]);
    const wall = box([-0.4, -3.75, 0], [4.2, -3.6, 3], plain([214, 210, 200], seed));
    const glances = [
      { fromS: 3.4, toS: 4, leftRad: 1, turnS: 0.35 },
      { fromS: 5.2, toS: 7, leftRad: -1.25, downRad: -0.1 },
      { fromS: 14.6, toS: 15.4, downRad: 0.5 },
    ];
    return {
      room: hall(seed, [wall]),
      motion: walker(route, shape, random, glances),
      durationS: 17,
      exposureS: 1 / 40,
      lighting: (timeS) => 1 - smoothPulse(timeS, 10.5, 13.5, 0.15),
    };
  },

  "t-pose": calibrating("t-pose"),
  standing: calibrating("standing"),
  raw: calibrating("t-pose", { isRaw: true }),

  /** The walk, with one sensor silent for two seconds and another from then on. */
  dropout: (shape, random, seed) => ({
    ...walk(shape, random, seed),
    suit: {
      dropouts: [
        { segment: "left_shank", fromS: 5, toS: 7 },
        { segment: "right_forearm", fromS: 9, toS: Number.POSITIVE_INFINITY },
      ],
    },
  }),
} satisfies Record<string, Writer>;

export const WEARER_SCENES: readonly string[] = Object.keys(WRITERS);

/** The seed chooses the wearer, the mount, the suit's faults and the room's patterns. `suit` overrides the scene's. */
export function wearerScript(name: string, seed: number, suit: Partial<Suit> = {}): WearerScript {
  if (!WEARER_SCENES.includes(name))
    throw new InputError(`there is no scene "${name}". Choose one of ${WEARER_SCENES.join(", ")}.`);
  const random = new Random(seed);
  const statureM = Number((POPULATION_STATURE.meanM + POPULATION_STATURE.sigmaM * random.uniform(-1, 1)).toFixed(2));
  const [shape, equipment] = [drawShape(statureM, random), drawEquipment(random)];
  const choreography: Choreography = WRITERS[name as keyof typeof WRITERS](shape, random, seed);
  return { ...equipment, ...choreography, suit: { ...equipment.suit, ...choreography.suit, ...suit } };
}
