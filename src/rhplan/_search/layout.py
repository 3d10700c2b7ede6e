"""A problem as solvers see it: units to put in dismantling order, and what each order costs.

Groups, waivers, the cell's limits and one choice of modules are already resolved. Sets of units are bit
masks. With `left` the units still in place, the moving one included, a step

- is legal when `left` has none of its option's `blockers` or its `before`, and all of its `needs`;
- is unstable when it is not `anchored`, `left` has none of its `holders`, and it is not a `lone_is_stable`
  unit that is the last of its place;
- costs `(work + changeover + unstable) * rate`, where the rate is 1 unless the objective is dose.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from rhplan._model.plan import Move
from rhplan._model.record import Objective, Task
from rhplan._search.bits import mask_of, members
from rhplan._search.catalog import Catalog
from rhplan._search.tariff import Matrix, Tariff

MACHINE = -1
ALWAYS = -1
_MINUTES_PER_HOUR = 60


class ChangeRate(IntEnum):
    """The dose rate at which changeovers are paid. The lesser ones give bounds when steps may be added."""

    EXACT = 0
    BETWEEN_STEPS = 1
    BACKGROUND = 2


class Option(NamedTuple):
    tool: int
    direction: int
    blockers: int


class Unit(NamedTuple):
    """What one step moves: a piece, or a module on its way to its bench."""

    mover: int
    parts: tuple[str, ...]
    on: str | None
    place: int
    """An index into `Layout.places`."""
    options: tuple[Option, ...]
    before: int
    """Units that must be gone: those that list it under `after`, its module, or all others for the base."""
    needs: int
    holders: int
    anchored: bool
    lone_is_stable: bool
    work: float


class Radiator(NamedTuple):
    """Adds `rate` (mGy a minute) to the steps at `place` while `carrier` is in place, or `ALWAYS`."""

    place: int
    carrier: int
    rate: float
    shields: tuple[tuple[int, float], ...]
    """A unit and its transmission factor. It counts while in place and not moving."""
    replaced: bool


class Pick(NamedTuple):
    """One step of a dismantling order."""

    unit: int
    tool: int
    direction: int


@dataclass(frozen=True)
class Layout:
    task: Task
    objective: Objective
    units: tuple[Unit, ...]
    places: tuple[int, ...]
    """The units of the machine, then of each bench."""
    lifts: tuple[int, ...]
    """The unit that brings each place's module to it, or -1."""
    tools: tuple[str | None, ...]
    directions: tuple[str, ...]
    tool_cost: Matrix
    """[earlier, later] in dismantling order; infinite where forbidden. So are the next two."""
    direction_cost: Matrix
    part_cost: Matrix | None
    unstable: float
    interference: float
    background: float
    """The rate that every step has: mGy a minute for dose, otherwise 1."""
    radiators: tuple[Radiator, ...]
    """With `assemble`, a changeover is paid at the rate of the step that is earlier in dismantling order."""
    stranded: tuple[int, ...] = ()
    """For each part that stays in a replacement but loses all its holders, those holders."""
    change_rate: ChangeRate = ChangeRate.EXACT

    def moves(self, order: Sequence[Pick]) -> tuple[Move, ...]:
        """The task's steps in working order."""
        out = tuple(
            Move(self.units[unit].parts, self.tools[tool], self.directions[direction], self.units[unit].on)
            for unit, tool, direction in order
        )
        return {"dismantle": out, "assemble": out[::-1], "replace": out + out[::-1]}[self.task]


class Places:
    """Where each piece and module is worked on, once the `lifted` modules have gone to their benches."""

    def __init__(self, catalog: Catalog, lifted: Iterable[int]) -> None:
        self.catalog = catalog
        self.lifted = sorted(lifted, key=lambda module: (-catalog.movers[module].pieces.bit_count(), module))
        self.home = dict.fromkeys(range(catalog.size), MACHINE)
        self.content = {MACHINE: catalog.everything | catalog.fixed}
        for module in self.lifted:
            self.content[module] = pieces = catalog.movers[module].pieces
            self.home[module] = self.home[next(members(pieces))]
            self.home |= dict.fromkeys(members(pieces), module)

    def carriers(self, pieces: int, place: int) -> int:
        """The movers that take `pieces` away from `place`. The surroundings are left out."""
        pieces &= self.content[place] & self.catalog.everything
        for module in self.lifted:
            if self.home[module] == place and pieces & self.content[module]:
                pieces = pieces & ~self.content[module] | 1 << module
        return pieces

    def stranded(self, moving: int) -> Iterator[tuple[int, int]]:
        """Each piece, the base aside, that stays while all its holders go, and the movers that take those."""
        for piece in members(self.catalog.everything & ~moving):
            holders, place = self.catalog.movers[piece].holders, self.home[piece]
            carriers = self.carriers(holders, place)
            if (
                carriers
                and not carriers & ~moving
                and not self.is_fixed(holders, place)
                and piece != self.catalog.base
            ):
                yield piece, carriers

    def is_fixed(self, pieces: int, place: int) -> bool:
        return place == MACHINE and bool(pieces & self.catalog.fixed)


def lay_out(
    tariff: Tariff, places: Places, moving: int | None = None, targets: int = 0, unsure: int = 0
) -> Layout:
    """The layout of the `moving` movers (default: all). The others stay, and hold, but block nothing.

    The `unsure` ones may stay or go, and are taken at their best: they hold and shield, but do not radiate.
    """
    return _Builder(
        tariff, places, mask_of(places.home) if moving is None else moving, targets, unsure
    ).layout()


class _Builder:
    def __init__(self, tariff: Tariff, places: Places, moving: int, targets: int, unsure: int) -> None:
        self.tariff, self.places, self.moving, self.targets, self.unsure = (
            tariff,
            places,
            moving,
            targets,
            unsure,
        )
        self.catalog = places.catalog
        self.movers = list(members(moving))
        self.index = {mover: unit for unit, mover in enumerate(self.movers)}
        self.sites = [MACHINE, *places.lifted]
        self.residents = {site: places.carriers(places.content[site], site) for site in self.sites}
        self.unmoved = (moving ^ (moving + 1)) >> 1  # These movers keep their numbers as units.

    def layout(self) -> Layout:
        catalog, tariff = self.catalog, self.tariff
        dose = tariff.objective == "dose"
        return Layout(
            task=catalog.task,
            objective=tariff.objective,
            units=tuple(map(self.unit, self.movers)),
            places=tuple(self.units(self.residents[site]) for site in self.sites),
            lifts=tuple(self.index.get(site, -1) for site in self.sites),
            tools=tuple(catalog.tools),
            directions=catalog.directions,
            tool_cost=tariff.tool_cost,
            direction_cost=tariff.direction_cost,
            part_cost=tariff.part_cost(self.movers),
            unstable=tariff.unstable,
            interference=catalog.problem.weights.interference,
            background=(catalog.problem.cell.background or 0) / _MINUTES_PER_HOUR if dose else 1,
            radiators=tuple(self.radiators()) if dose else (),
            stranded=tuple(
                self.units(holders)
                for piece, holders in self.places.stranded(self.moving)
                if not self.unsure >> piece & 1
            ),
        )

    def units(self, movers: int) -> int:
        others = movers & self.moving & ~self.unmoved
        return movers & self.unmoved | mask_of(self.index[mover] for mover in members(others))

    def unit(self, index: int) -> Unit:
        catalog, places, mover = self.catalog, self.places, self.catalog.movers[index]
        place = places.home[index]

        def local(pieces: int) -> int:
            return self.units(places.carriers(pieces, place))

        options = tuple(
            Option(tool, direction, local(blockers))
            for tool, direction, blockers in mover.exits
            if not places.is_fixed(blockers | mover.before, place)
        )
        before = local(mover.before) | (0 if place == MACHINE else self.units(1 << place))
        if index == catalog.base:
            before = self.units(self.moving & ~(1 << index))
        staying = places.carriers(mover.holders, place) & ~self.moving
        grounded = place == MACHINE and catalog.grounded
        return Unit(
            mover=index,
            parts=mover.parts,
            on=None if place == MACHINE else catalog.movers[place].id,
            place=self.sites.index(place),
            options=options,
            before=before,
            needs=local(mover.needs),
            holders=local(mover.holders),
            anchored=not catalog.has_joints or bool(staying) or places.is_fixed(mover.holders, place),
            lone_is_stable=not grounded and not self.residents[place] & ~self.moving & ~self.unsure,
            work=self.tariff.work(index),
        )

    def radiators(self) -> Iterator[Radiator]:
        for part in filter(lambda part: part.dose_rate, self.catalog.problem.parts):
            source = self.catalog.mask([part.id])
            for number, site in enumerate(self.sites):
                if not source & self.places.content[site]:
                    continue
                if self.places.carriers(source, site) & self.unsure:
                    continue
                rate, shields = (part.dose_rate or 0) / _MINUTES_PER_HOUR, []
                for id, factor in part.shielded_by.items():
                    shield = self.catalog.mask([id]) & self.places.content[site]
                    if (carrier := self.carrier(shield, site)) != ALWAYS:
                        shields.append((carrier, factor))
                    elif shield:
                        rate *= factor
                replaced = bool(source & self.targets)
                yield Radiator(number, self.carrier(source, site), rate, tuple(shields), replaced)

    def carrier(self, piece: int, site: int) -> int:
        return next(members(self.units(self.places.carriers(piece, site))), ALWAYS)
