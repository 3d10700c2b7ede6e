"""What every format's reader returns."""

from dataclasses import dataclass, field

from rhplan._geometry.solids import Body
from rhplan._model.record import Note, Vector

NO_FACES = "items with no faces"


@dataclass
class Model:
    """Bodies as the file has them: not yet scaled, repaired or given ids."""

    format: str
    bodies: list[Body]
    stated_unit: str | None = None
    """The unit that the file names, if it can be trusted."""
    scale: float | None = None
    """The mm in one unit of the coordinates, if the file or its format says."""
    up: Vector = (0, 0, 1)
    notes: list[Note] = field(default_factory=list)
    skipped: dict[str, list[str]] = field(default_factory=dict)
    """A reason to the names of what was left out."""
    flaws: dict[str, list[int]] = field(default_factory=dict)
    """What was wrong, to the indices of the bodies."""

    def skip(self, reason: str, name: str) -> None:
        self.skipped.setdefault(reason, []).append(name or "unnamed")


def hex_color(red: float, green: float, blue: float) -> str:
    """From sRGB components between 0 and 1."""
    return "#" + "".join(f"{round(255 * min(max(value, 0), 1)):02x}" for value in (red, green, blue))
