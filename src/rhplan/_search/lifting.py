"""Which modules to lift so that everything can come apart."""

from collections.abc import Collection, Iterable, Iterator
from itertools import combinations

from rhplan._search.bits import members
from rhplan._search.catalog import Catalog


class _Company:
    """For each piece, what is in the same place."""

    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog
        self.left = catalog.everything
        self.beside = [catalog.everything | catalog.fixed] * catalog.size

    def around(self, index: int) -> int:
        company = self.left | self.catalog.fixed
        for piece in members(self.catalog.movers[index].pieces):
            company &= self.beside[piece]
        return company

    def is_free(self, index: int) -> bool:
        mover, company = self.catalog.movers[index], self.around(index)
        if index == self.catalog.base and company & self.catalog.everything != mover.pieces:
            return False
        return not mover.before & company and any(not way.blockers & company for way in mover.exits)

    def move(self, index: int) -> None:
        pieces = self.catalog.movers[index].pieces
        if index < self.catalog.size:
            self.left &= ~pieces
        else:
            self.beside = [m & pieces if pieces >> p & 1 else m & ~pieces for p, m in enumerate(self.beside)]


def stuck_pieces(catalog: Catalog, modules: Iterable[int]) -> int:
    """What cannot come out even if each of `modules` could move when no longer whole: a proved lock."""
    company = _Company(catalog)
    waiting, count = [*range(catalog.size), *modules], 0
    while count != len(waiting):
        count, blocked = len(waiting), []
        for index in waiting:
            if company.is_free(index):
                company.move(index)
            else:
                blocked.append(index)
        waiting = blocked[::-1]
    return company.left


def greedy_lifts(catalog: Catalog, modules: Iterable[int], wanted: int) -> list[int] | None:
    """Modules whose lifting frees the `wanted` pieces. None if this attempt fails, which proves nothing."""
    company, whole, lifted = _Company(catalog), list(modules), []

    def broken_by(index: int) -> list[int]:
        pieces = catalog.movers[index].pieces
        shared = {module: catalog.movers[module].pieces & pieces for module in whole}
        return [module for module, both in shared.items() if both and both != catalog.movers[module].pieces]

    while company.left & wanted:
        free = [index for index in [*members(company.left), *whole] if company.is_free(index)]
        if not free:
            return None
        harmless = [index for index in free if not broken_by(index)]
        for index in harmless or [min(free, key=lambda index: len(broken_by(index)))]:
            if index in whole or index < catalog.size:
                spent = {index, *broken_by(index)}
                whole = [module for module in whole if module not in spent]
                lifted += [index] if index >= catalog.size else []
                company.move(index)
    return lifted


def fewest_lifts(catalog: Catalog, wanted: int, needed: Collection[int] = ()) -> list[int] | None:
    """As `greedy_lifts`, without the modules that it can do without."""
    if not stuck_pieces(catalog, ()) & wanted:
        return []
    lifted = greedy_lifts(catalog, catalog.modules, wanted)
    for module in list(lifted or ()):
        if lifted and module in lifted and module not in needed:
            fewer = greedy_lifts(catalog, [other for other in lifted if other != module], wanted)
            lifted = lifted if fewer is None else fewer
    return lifted


def needed_modules(catalog: Catalog) -> list[int]:
    """Those that every complete plan lifts."""
    if not stuck_pieces(catalog, ()):
        return []
    return [m for m in catalog.modules if stuck_pieces(catalog, (o for o in catalog.modules if o != m))]


def nest(catalog: Catalog, one: int, other: int) -> bool:
    """Whether two modules can both be lifted: they are apart, or one is inside the other."""
    first, second = catalog.movers[one].pieces, catalog.movers[other].pieces
    return first & second in (0, first, second)


def choices(catalog: Catalog, needed: list[int], optional: list[int]) -> Iterator[list[int]]:
    """Every set of modules that can be lifted together and has the needed ones, smallest first."""
    for count in range(len(optional) + 1):
        for extra in combinations(optional, count):
            lifted = [*needed, *extra]
            if all(nest(catalog, *pair) for pair in combinations(lifted, 2)):
                yield lifted
