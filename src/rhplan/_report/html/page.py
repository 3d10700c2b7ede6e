"""Fill a template, and put its scripts, styles and data inside it."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from rhplan._model.problem import Problem
from rhplan._model.record import Note
from rhplan._report import wording
from rhplan._report.operations import Operation
from rhplan._support.errors import InputError
from rhplan._support.files import write_text

_BUNDLE = files(__package__) / "bundle"
_FEW_NAMES = 4
"""More than these in one sentence are not all set in bold."""


def write_page(path: Path, template: str, data: dict[str, Any] | None, **content: Any) -> None:
    """`data` goes to the scripts, and `content` to the template. A page without `data` has no scripts."""
    names = [] if data is None else ["view.js", "page.js"] if data["model"] else ["page.js"]
    scripts = [_bundled(name, path) for name in names]
    # The browser itself refuses any other script, and every request to a network.
    allowed = " ".join(f"'sha256-{_digest(script)}'" for script in scripts) or "'none'"
    policy = f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data:"
    page = _templates().get_template(template)
    text = page.render(
        data=data, scripts=scripts, style=_bundled("style.css", path), policy=policy, **content
    )
    write_text(path, text)


def model_data(problem: Problem, work: Sequence[Operation] = ()) -> tuple[dict[str, Any] | None, list[Note]]:
    """The viewer's data and notes. A problem without meshes loads none of the numerical libraries."""
    if not any(part.mesh for part in problem.parts):
        return None, []
    from rhplan._report.html.viewer_data import viewer_data

    return viewer_data(problem, work)


def _bundled(name: str, path: Path) -> Markup:
    if not (_BUNDLE / name).is_file():
        raise InputError(
            f"{path}: cannot be written, because this copy of rhplan lacks its built viewer ({name}); "
            "install rhplan again with pip, or run `python hatch_build.py` in the checkout"
        )
    return Markup((_BUNDLE / name).read_text(encoding="utf-8"))


def _digest(script: str) -> str:
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {
        "number": wording.number,
        "quantity": wording.quantity,
        "counted": wording.counted,
        "listed": wording.listed,
        "cost": wording.cost_text,
        "names": _names_marked,
        "css_text": _css_text,
    }
    return environment


def _names_marked(sentence: str) -> Markup:
    """The sentence as text, with what stands between backticks set as a name."""
    pieces = sentence.split("`")
    if len(pieces) % 2 == 0:
        return escape(sentence)
    name = Markup('<code class="many">{}</code>' if len(pieces) // 2 > _FEW_NAMES else "<code>{}</code>")
    return Markup().join(name.format(piece) if n % 2 else piece for n, piece in enumerate(pieces))


def _css_text(text: str) -> str:
    return "".join(f"\\{ord(character):06x}" for character in text)
