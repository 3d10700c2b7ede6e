"""Find the part that a label means."""

import re
from collections.abc import Iterable, Sequence

from rhplan._read.spelling import plain
from rhplan._read.tables import cells
from rhplan._read.tables.sheet import Cell


class Roster:
    """The parts' ids. A label may be an id, a name or both, in any letter case."""

    def __init__(self, ids: Sequence[str] = (), names: Iterable[str | None] = ()) -> None:
        self.ids = list(ids)
        self._known = set(ids)
        named = [(name, id) for name, id in zip(names, ids, strict=False) if name]
        self._by_name = _unique(named)
        self._loosely = _unique((_loose(name), id) for name, id in named) | _unique(
            (_loose(id), id) for id in ids
        )
        self._by_both = _unique((_squeezed(f"{id}{name}"), id) for name, id in named)

    def by_number(self) -> list[str]:
        """The ids in the order of their numbers, if they are such as P1 to Pn, and else as they are."""
        numbered = {int(found[1]): id for id in self.ids if (found := re.fullmatch(r"\D*(\d{1,9})", id))}
        numbers = range(1, len(self.ids) + 1)
        return [numbered[number] for number in numbers] if numbered.keys() == set(numbers) else self.ids

    def find(self, cell: Cell) -> str | None:
        for label in (cells.text(cell), cells.name(cell)):
            if label in self._known:
                return str(label)
        label = cells.name(cell)
        numbered = re.sub(r"^(?:p|part|零件) ?0*(?=\d+$)", "", _loose(label))
        found = self._by_name.get(label) or self._loosely.get(_loose(label)) or self._loosely.get(numbered)
        return found or (None if cells.is_numeral(label) else self._by_both.get(_squeezed(label)))


def _squeezed(label: str) -> str:
    return re.sub(r"[\s.:()-]+", "", plain(label))


def _loose(label: str) -> str:
    return re.sub(r"^0+(?=\d+$)", "", " ".join(plain(label).split()))


def _unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str | None]:
    table: dict[str, str | None] = {}
    for label, id in pairs:
        table[label] = None if label in table else id
    return table
