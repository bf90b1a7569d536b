/** Corrects everyone's estimate as it arrives: section 3.6 of EgoHDM. */
import { secondsBetween } from "../base/time.ts";
import { poseBody } from "../body/kinematics.ts";
import type { PlacedBody } from "../body/placed-body.ts";
import { type CorrectedBody, correctedBody, type PhysicsOptions } from "./corrected-body.ts";
import { MAX_GAP_S } from "./jumps.ts";
import { type Footfall, footfallOf, MEMORY_S, plantingOf } from "./planting.ts";
import { Simulation } from "./simulation.ts";
import type { Terrain } from "./terrain.ts";

interface Person {
  readonly simulation: Simulation;
  stampNs: bigint;
  /** Times count from `stampNs`. */
  recent: Footfall[];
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
      const seconds = secondsBetween(person.stampNs, stampNs);
      const past = person.recent.map((frame) => ({ ...frame, timeS: frame.timeS - seconds }));
      person.recent = [
        ...past.filter(({ timeS }) => -MEMORY_S < timeS && timeS < 0),
        footfallOf(body, 0, estimate.contacts),
      ];
      const planted = plantingOf(person.recent)(person.recent.length - 1);
      const simulated = simulation.follow(
        { body, planted, jointVelocities: estimate.jointVelocities },
        seconds,
        terrain,
      );
      person.stampNs = stampNs;
      this.restarts += simulation.restarts - restarts;
      return correctedBody(estimate, simulated, this.options);
    });
  }
}
