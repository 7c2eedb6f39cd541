"""The gallery of examples, read from assets/examples.json."""

import json
from dataclasses import dataclass, replace
from functools import cache

from qncore.paths import ASSETS
from qncore.study.setup import Setup, start_text


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    watch: str
    setup: Setup
    k: int  # the step at which it opens


@cache
def examples() -> dict[str, Example]:
    """By name. The first is what the Lab opens with."""
    found = {}
    for entry in json.loads((ASSETS / "examples.json").read_text(encoding="utf-8")):
        setup = Setup(
            entry["objective"],
            "\n".join(entry["constraints"]),
            start_text(list(entry["start"].values())),
            **entry.get("options", {}),
        )
        found[entry["name"]] = Example(entry["name"], entry["title"], entry["watch"], setup, entry.get("k", 0))
    return found


def example_of(setup: Setup) -> Example | None:
    """The example that this set-up is, whichever method is chosen."""
    return next((e for e in examples().values() if e.setup == replace(setup, method=e.setup.method)), None)
