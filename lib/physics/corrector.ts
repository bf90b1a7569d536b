/** Corrects everyone's estimate as it arrives: section 3.6 of EgoHDM. */
import { secondsBetween } from "../base/time.ts";
import { detectContacts } from "../body/contacts.ts";
import { solesOf } from "../body/feet.ts";
import { type PosedBody, poseBody } from "../body/kinematics.ts";
import type { PlacedBody } from "../body/placed-body.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import { type CorrectedBody, correctedBody, type PhysicsOptions } from "./corrected-body.ts";
import type { Terrain } from "./ground.ts";
import { MAX_GAP_S } from "./jumps.ts";
import { Simulation } from "./simulation.ts";

/** Without hindsight, contacts are told from the soles' speeds, which this much of the past is enough for. */
const MEMORY_S = 0.15;

interface Person {
  readonly simulation: Simulation;
  stampNs: bigint;
  recent: { readonly stampNs: bigint; readonly soles: readonly Vec3[] }[];
}

export class Corrector {
  /** How often someone's estimate has jumped, or has been left behind. */
  restarts = 0;
  private readonly options: PhysicsOptions;
  private readonly people = new Map<number, Person>();

  constructor(options: PhysicsOptions) {
    this.options = options;
  }

  /** Takes everyone at one time. Each must be `isSound`. */
  step(stampNs: bigint, estimates: readonly PlacedBody[], terrain: Terrain): CorrectedBody[] {
    for (const [id, person] of this.people)
      if (stampNs < person.stampNs || secondsBetween(person.stampNs, stampNs) > MAX_GAP_S) this.people.delete(id);
    return estimates.map((estimate) => {
      const person = this.people.get(estimate.id) ?? {
        simulation: new Simulation(this.options.friction),
        stampNs,
        recent: [],
      };
      this.people.set(estimate.id, person);
      const { simulation } = person;
      const [body, restarts] = [poseBody(estimate), simulation.restarts];
      const planted = estimate.contacts ?? inferContacts(person, body, stampNs);
      const aim = { body, planted, jointVelocities: estimate.jointVelocities };
      const simulated = simulation.follow(aim, secondsBetween(person.stampNs, stampNs), terrain);
      person.stampNs = stampNs;
      this.restarts += simulation.restarts - restarts;
      return correctedBody(estimate, simulated, this.options);
    });
  }
}

function inferContacts(person: Person, body: PosedBody, nowNs: bigint): number[] {
  const isRecent = (stampNs: bigint): boolean =>
    stampNs < nowNs && (stampNs === person.stampNs || secondsBetween(stampNs, nowNs) <= MEMORY_S);
  person.recent = [
    ...person.recent.filter(({ stampNs }) => isRecent(stampNs)),
    { stampNs: nowNs, soles: solesOf(body) },
  ];
  const contacts = detectContacts(
    person.recent.map(({ soles }) => soles),
    person.recent.map(({ stampNs }) => secondsBetween(nowNs, stampNs)),
  );
  return contacts[contacts.length - 1].map(Number);
}
