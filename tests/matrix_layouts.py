"""One matrix, laid out in the many ways that people choose."""

import random
from dataclasses import dataclass

IDS = {
    "numbers": [str(number) for number in range(1, 13)],
    "from zero": [str(number) for number in range(12)],
    "tens": [str(number) for number in range(10, 130, 10)],
    "codes": [f"P{number}" for number in range(1, 13)],
    "letters": list("ABCDEFGHIJKL"),
    "words": [
        "base",
        "cover",
        "bolt 1",
        "bolt 2",
        "seal",
        "shaft",
        "key",
        "nut",
        "support",
        "pin",
        "ring",
        "cap",
    ],
    "chinese": ["底座", "端盖", "螺栓1", "螺栓2", "密封圈", "轴", "键", "螺母", "支架", "销", "挡圈", "帽"],
}
CHOICES = {
    "size": [3, 4, 6, 7, 12],
    "ids": list(IDS),
    "labels": ["none", "both", "both", "shuffled", "top", "left", "with names", "by name"],
    "corner": ["", "", "Part", "i\\j", "ID"],
    "zero": [0, 0, "", "-"],
    "one": [1, 1, 1, "x", "1", "1.0", True],
    "diagonal": [None, None, None, "-", "", "X", 1],
    "offset": [(0, 0), (0, 0), (1, 1), (3, 2)],
    "title": [
        None,
        None,
        [["Gearbox, revision 3"]],
        [["Table 2. The matrix"], []],
        [["Author:", "JB"], ["Rev", 3], []],
    ],
    "legend": [
        *[None] * 3,
        [[], ["1 = blocked, 0 = free"]],
        [["Note: checked against the drawing"]],
        [[], ["Legend"], [0, "free"], [1, "blocked"]],
        [[], ["free", 0], ["blocked", 1]],
    ],
    "beside": [False, False, False, True],
    "totals": [False, False, False, False, True],
    "gap": [False, False, False, True],
    "parts list": [True, True, False],
}


@dataclass
class Layout:
    choices: dict
    ids: list
    marked: set
    sheets: dict


def layout(seed):
    dice = random.Random(seed)
    how = {name: dice.choice(options) for name, options in CHOICES.items()}
    if not how["parts list"] and how["labels"] in ("none", "by name"):
        how |= {"ids": "numbers", "labels": "none"}
    ids = IDS[how["ids"]][: how["size"]]
    marked = {(a, b) for a in ids for b in ids if a != b and dice.random() < 0.35}
    sheets = {"+z": _placed(how, _matrix(how, ids, marked, dice))}
    if how["parts list"]:
        sheets["parts"] = [["id", "name"], *([_label(id), _name(ids, id)] for id in ids)]
    return Layout(how, ids, marked, sheets)


def _label(id):
    return int(id) if id.isdigit() else id


def _name(ids, id):
    return f"Piece {'mnopqrstuvwx'[ids.index(id)]}"


def _matrix(how, ids, marked, dice):
    labels, down, across = how["labels"], ids, ids
    if labels == "shuffled":
        down, across = dice.sample(ids, len(ids)), dice.sample(ids, len(ids))
    diagonal = how["zero"] if how["diagonal"] is None else how["diagonal"]
    rows = [
        [diagonal if a == b else how["one"] if (a, b) in marked else how["zero"] for b in across]
        for a in down
    ]
    label = (lambda id: _name(ids, id)) if labels == "by name" else _label
    top = list(map(label, across))
    if labels not in ("none", "top"):
        named = labels == "with names"
        rows = [[label(id), *[_name(ids, id)] * named, *row] for id, row in zip(down, rows, strict=True)]
        top = [how["corner"], *["Name"] * named, *top]
    if how["totals"] and labels not in ("none", "top", "left"):
        rows = [[*row, sum(a == id for a, _ in marked)] for id, row in zip(down, rows, strict=True)]
        sums = [sum(b == id for _, b in marked) for id in across]
        rows.append(["Total", *[""] * (len(top) - len(sums) - 1), *sums])
        top.append("Total")
    if how["gap"]:
        rows.insert(2, [])
    return rows if labels in ("none", "left") else [top, *rows]


def _placed(how, rows):
    if how["beside"]:
        rows = [[*rows[0], "", "1 = blocked"], [*rows[1], "", "0 = free"], *rows[2:]]
    rows = [*(how["title"] or ()), *rows, *(how["legend"] or ())]
    down, along = how["offset"]
    return [*[[]] * down, *([""] * along + row for row in rows)]
