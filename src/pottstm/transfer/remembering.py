"""Tables that are derived from a large object, and should live just as long."""

from collections.abc import Callable, Hashable
from typing import TypeVar

Derived = TypeVar("Derived")


class Remembering:
    def derived(self, build: Callable[..., Derived], *arguments: Hashable) -> Derived:
        """`build(self, *arguments)`, which is computed only the first time."""
        known: dict[Hashable, Derived] = vars(self).setdefault("_derived", {})
        if (key := (build, arguments)) not in known:
            known[key] = build(self, *arguments)
        return known[key]
