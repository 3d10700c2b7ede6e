// Where every part is at each moment of a plan. A place is 0 for the machine, a bench, or null for away.
import { Box3, Vector3 } from "three";
import { REST, START, phase } from "../timing.js";
import { HOME, bestSide } from "./framing.js";

/** The share of the travelling time by which the last of several fasteners trails the first. */
const STAGGER = 0.35;
/** The share of a module's time spent on its checked, straight move. It then fades over to its bench. */
const STRAIGHT = 0.6;

export class Choreography {
  #sides = [];

  constructor(assembly, model, operations) {
    this.assembly = assembly;
    this.places = model.places.map(({ offset, low, high }) => ({
      offset: assembly.vector(offset),
      box: new Box3(new Vector3(...low), new Vector3(...high)),
    }));
    this.moves = operations.map((operation, n) => ({
      ...operation,
      ...model.motions[n],
      parts: assembly.find(operation.parts),
      jig: new Set(assembly.find(operation.jig)),
      vector: assembly.vector(model.motions[n].vector),
    }));
  }

  /** Each part's place as operation `index` begins. The overview, -1, has them all in the machine. */
  placesBefore(index) {
    const places = new Map(this.assembly.parts.map((part) => [part, index < 0 ? 0 : part.record.start]));
    for (const move of this.moves.slice(0, Math.max(index, 0))) {
      for (const part of move.parts) places.set(part, move.removes ? move.bench : move.on);
    }
    return places;
  }

  seat(move) {
    return this.places[move.on].offset.clone();
  }

  drawnOut(move, share = 1) {
    return this.seat(move).addScaledVector(move.vector, share * move.travel);
  }

  /** The offset and opacity of the move's `n`th part, and whether it is on its straight path. */
  flight(move, n, progress) {
    const delay = move.together ? 0 : (STAGGER * n) / Math.max(1, move.parts.length - 1);
    const length = move.together ? 1 : 1 - STAGGER;
    const done = ((progress - START) / (REST - START) - delay) / length;
    const out = move.removes ? done : 1 - done;
    if (move.bench === null) {
      const opacity = move.removes ? 1 - phase(progress, REST, 1.05) : 1;
      return { offset: this.drawnOut(move, phase(out, 0, 1)), opacity, straight: true };
    }
    const halfway = (1 + STRAIGHT) / 2;
    if (out > halfway) {
      return {
        offset: this.places[move.bench].offset.clone(),
        opacity: phase(out, halfway, 1),
        straight: false,
      };
    }
    const opacity = 1 - phase(out, STRAIGHT, halfway);
    return { offset: this.drawnOut(move, phase(out, 0, STRAIGHT)), opacity, straight: true };
  }

  /** The side from which operation `index` is best seen. */
  side(index) {
    while (this.#sides.length <= index) {
      const move = this.moves[this.#sides.length];
      const previous = this.#sides.at(-1) ?? HOME;
      const own = move.parts.map((part) => part.boxAt(this.seat(move)));
      const around = this.places[move.on].box;
      this.#sides.push(move.parts.length ? bestSide(previous, move.vector, own, around) : previous);
    }
    return this.#sides[index] ?? HOME;
  }

  /** What moves as one, in assembly order. */
  assemblyOrder() {
    const removals = this.moves.filter((move) => move.removes).reverse();
    return (removals.length ? removals : this.moves).flatMap((move) =>
      move.together ? [move] : move.parts.map((part) => ({ ...move, parts: [part] })),
    );
  }
}
