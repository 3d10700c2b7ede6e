export const SECONDS_PER_OPERATION = 1.9;

// Shares of one operation: the camera settles, the parts travel, and what has left fades away.
export const START = 0.22;
export const REST = 0.85;

/** How far `value` is from `start` to `end`, eased, between 0 and 1. */
export function phase(value, start, end) {
  const share = Math.min(1, Math.max(0, (value - start) / (end - start)));
  return share * share * (3 - 2 * share);
}
