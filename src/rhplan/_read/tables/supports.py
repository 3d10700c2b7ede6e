"""Which part carries which."""

from rhplan._read.tables import legends
from rhplan._read.tables.grid import part_grid
from rhplan._read.tables.pair_lists import pair_listing
from rhplan._read.tables.pairs import ordered_pairs
from rhplan._read.tables.reading import Reading
from rhplan._read.tables.roles import Table

# The headings of the column that carries, and of the other one.
_CARRIER_CARRIED = [
    ("carrier", "carried"),
    ("carrier", "part"),
    ("supports", "carried"),
    ("part", "carried"),
    ("part", "supports"),
    ("source", "target"),
]


def read_support(reading: Reading, table: Table) -> None:
    stated = reading.options.supported
    if listing := pair_listing(reading, table.sheet):
        carrier = legends.other_side(stated) if stated else None
        reading.fields["supports"] += ordered_pairs(
            listing, _CARRIER_CARRIED, carrier, "carried", "--supported"
        )
    elif grid := part_grid(reading, table.sheet):
        verbs = "supported by|carried by|rests on|被", "supports|carries|支撑"
        legend = grid.matrix.legend()
        side = stated or legends.subject(legend, *verbs) or legends.described(legend, "supported|carried")
        side = side or legends.subject(reading.explained("support|支撑"), *verbs) or "row"
        reading.remark(
            f"Support: the {side} is carried by the {legends.other_side(side)} (--supported).", kind="reading"
        )
        pairs = grid.pairs(grid.marks((1,), "use 0 or 1") == 1)
        reading.fields["supports"] += pairs if side == "column" else [(b, a) for a, b in pairs]
