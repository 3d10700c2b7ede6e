"""Keep the input's guesses, and its notes about them, true once a job has given real values."""

import math
from collections.abc import Iterator

from rhplan._model.record import Note
from rhplan._read.job.draft import Draft


def guess_again(draft: Draft) -> None:
    """A gripper or a crane that was chosen by a guessed mass is chosen again by the real one."""
    if not any("tools" in part.guessed for part in draft.problem.parts):
        return
    from rhplan._geometry.tools import handling_tool  # Late, since it loads the geometry's libraries.

    handling = {(handling_tool(0),), (handling_tool(math.inf),)}
    weighed, equipped = draft.given["mass"], draft.given["tools"]
    for id in weighed - equipped:
        part = draft.parts[id]
        if "tools" in part["guessed"] and part["tools"] in handling:
            part["tools"] = (handling_tool(part["mass"]),)
    for id, group in draft.groups.items():
        derived = any("tools" in draft.problem.part(part).guessed for part in group["parts"])
        if id in equipped or not derived or group["tools"] not in {None, *handling}:
            continue
        members = [draft.parts[part] for part in group["parts"]]
        if all(part["id"] in equipped for part in members):
            group["tools"] = None  # Those of its heaviest parts, which the job gives.
        elif group["tools"] is None or id in draft.given["parts"] or not weighed.isdisjoint(group["parts"]):
            group["tools"] = (handling_tool(sum(part["mass"] or 0 for part in members)),)


def standing_notes(draft: Draft) -> Iterator[Note]:
    """The input's notes, without what the job has overruled."""
    problem = draft.problem
    dropped = [f"group `{group.id}`" for group in problem.groups if group.id not in draft.groups]
    waived = {waiver.reason for waiver in draft.waivers}
    dropped += [f": {waiver.reason}." for waiver in problem.waivers if waiver.reason not in waived]
    old_base = f" The base is taken to be `{problem.base}`."
    for note in problem.notes:
        parts = tuple(id for id in note.parts if id in draft.parts)
        if (note.parts and not parts) or any(words in note.text for words in dropped):
            continue
        text = (
            note.text.replace(old_base, "")
            if draft.base != problem.base or draft.given["base"]
            else note.text
        )
        if text.startswith("Masses assume") and draft.given["mass"]:
            text = text.replace("Masses", "Masses that the job does not give", 1)
        yield Note(kind=note.kind, text=text, parts=parts)
