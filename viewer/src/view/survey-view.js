import { explosion } from "./explode.js";
import { HOME, shotOf } from "./framing.js";
import { COLORS, deepened } from "./materials.js";
import { View } from "./view.js";

const UNRANKED = "#c9cfd6";
const IN_THE_WAY_OPACITY = 0.2;

/** Parts in the colour of their cost. A chosen part is green, among those that must come out for it. */
export class SurveyView extends View {
  constructor(container, { model, rows }, onPick) {
    super(container, model, onPick);
    this.rows = rows;
    this.colors = new Map(rows.map((row) => [row.part, row.color]));
  }

  explosion() {
    return explosion(this.assembly);
  }

  pose({ index, ghosted, spread }) {
    const row = this.rows[index];
    const removed = new Set(row?.removed);
    for (const part of this.assembly.parts) {
      const { id, fixed } = part.record;
      const color = this.colors.get(id) ?? UNRANKED;
      part.position.copy(this.spreadOffset(part, spread));
      if (id === row?.part) part.paint(COLORS.spare, { edgeColor: deepened(COLORS.spare) });
      else if (fixed || (row && (ghosted || !removed.has(id)))) part.ghost();
      else part.paint(color, { opacity: row || ghosted ? IN_THE_WAY_OPACITY : 1 });
    }
  }

  frame({ index, spread }, aspect, direction) {
    const points = (parts) => parts.flatMap((part) => part.pointsAt(this.spreadOffset(part, spread)));
    const { parts } = this.assembly;
    const movable = parts.filter((part) => !part.record.fixed);
    const row = this.rows[index];
    const chosen = this.assembly.find(row ? [row.part, ...row.removed] : []);
    return shotOf(
      direction ?? HOME,
      aspect,
      points(movable.length ? movable : parts),
      points(chosen),
      spread ? Infinity : chosen[0]?.size,
    );
  }
}
