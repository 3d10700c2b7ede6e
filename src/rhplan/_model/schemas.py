"""The JSON Schemas of the stored formats. They cannot say that ids must refer to parts."""

from typing import Any

from rhplan._model.plan import Plan
from rhplan._model.problem import Problem


def schema(name: str) -> dict[str, Any]:
    found = (Problem if name == "problem" else Plan).model_json_schema()
    found["required"] = ["format", "version", *found["required"]]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **found}
