import { Vector3 } from "three";
import { union } from "./assembly.js";

const SPREAD = 1.1;
const GAP = 0.025;

/**
 * Each part's offset in the exploded view. `moves`, in assembly order, stack their parts along their own
 * directions, each clear of those before it. Parts that no move names spread out from the centre.
 */
export function explosion(assembly, moves = []) {
  const movable = assembly.parts.filter((part) => !part.record.fixed);
  const whole = union(movable.map((part) => part.box));
  const centre = whole.getCenter(new Vector3());
  const gap = GAP * whole.getSize(new Vector3()).length();
  const offsets = new Map(assembly.parts.map((part) => [part, new Vector3()]));
  const planned = new Set(moves.flatMap((move) => move.parts));
  const placed = new Map([[0, movable.filter((part) => !planned.has(part))]]);
  for (const part of placed.get(0)) offsets.get(part).subVectors(part.centre, centre).multiplyScalar(SPREAD);

  for (const { parts, vector, on } of moves) {
    if (!placed.has(on)) placed.set(on, []);
    const distance = clearance(parts, placed.get(on), vector, offsets);
    for (const part of parts) offsets.get(part).addScaledVector(vector, distance && distance + gap);
    placed.get(on).push(...parts);
  }
  return offsets;
}

function clearance(parts, others, vector, offsets) {
  const across = new Vector3(...(Math.abs(vector.x) < 0.9 ? [1, 0, 0] : [0, 1, 0])).cross(vector).normalize();
  const sides = [across, across.clone().cross(vector)];
  const span = (part, axis) => part.span(axis, offsets.get(part));
  let distance = 0;
  for (const part of parts) {
    const [back] = span(part, vector);
    const shadow = sides.map((axis) => span(part, axis));
    for (const other of others) {
      const inLine = sides.every((axis, n) => {
        const [low, high] = span(other, axis);
        return low < shadow[n][1] && shadow[n][0] < high;
      });
      if (inLine) distance = Math.max(distance, span(other, vector)[1] - back);
    }
  }
  return distance;
}
