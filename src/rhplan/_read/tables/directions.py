"""Turn the blocking that the tables give into the problem's directions."""

from collections import defaultdict

from rhplan._read.spelling import opposite
from rhplan._read.tables.reading import Reading


def transposed(reading: Reading, lists: dict[str, list[str]]) -> dict[str, list[str]]:
    turned = defaultdict(list)
    for id in reading.parts:
        for blocker in lists.get(id, ()):
            turned[blocker].append(id)
    return dict(turned)


def settle_directions(reading: Reading) -> None:
    """Complete the opposites, close the directions that have no table, and give each part its blockers."""
    options, blocking = reading.options, reading.blocking
    if options.direction_of == "insertion":
        blocking = {opposite(way): lists for way, lists in blocking.items()}
    if blocking and not reading.exact:
        known = reading.directions()
        motion = options.direction_of or "removal"
        reading.remark(f"Interference: directions are those of {motion} (--direction-of).", kind="reading")
        for way in [way for way in known if way not in blocking and opposite(way) in blocking]:
            if options.opposite != "closed":
                blocking[way] = transposed(reading, blocking[opposite(way)])
                reading.remark(
                    "The transpose of the opposite direction gives: {} (--opposite).", way, "reading"
                )
        for way in [way for way in known if way not in blocking]:
            reading.remark(
                "No table says what blocks these directions, so they are not used: {}.", way, "assumption"
            )
        reading.fields["directions"] = {way: vector for way, vector in known.items() if way in blocking}
        if unknown := [way for way in blocking if way not in known]:
            reading.faults.append(f"the sheet of directions lacks {', '.join(unknown)}; add a row for each")
        _narrow_access(reading)
    for way in reading.directions():
        for id, blockers in blocking.get(way, {}).items():
            reading.parts[id].setdefault("blocked_by", {})[way] = blockers


def _narrow_access(reading: Reading) -> None:
    for id, part in reading.parts.items():
        if listed := part.get("access"):
            part["access"] = [way for way in listed if way in reading.fields["directions"]]
            if not part["access"]:
                reading.faults.append(
                    f"part `{id}`: may use only {', '.join(listed)}, which has no interference table; add one"
                )
