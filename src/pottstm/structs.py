"""Immutable values with named fields, for the classes that every command loads.

A frozen dataclass compiles six methods whenever its module is imported, which for these classes
would take about 30 ms of each run. A `Struct` shares one set of methods.
"""

from dataclasses import MISSING, dataclass, field, fields
from typing import Any, ClassVar, NoReturn, dataclass_transform


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
class Struct:
    """A subclass is a frozen dataclass, with plain defaults, that compares and hashes by value.

    >>> class Pair(Struct):
    ...     first: int
    ...     second: int = 2
    >>> {Pair(1), Pair(1, second=2)}
    {Pair(1, 2)}
    """

    #: Each field with its default, and those that come by keyword alone last.
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` would slowly write one
        made: Any = dataclass(init=False, eq=False, repr=False)(cls)
        ordered = sorted(fields(made), key=lambda each: each.kw_only is True)
        cls._defaults = {each.name: each.default for each in ordered}

    def __init__(self, *values: Any, **named: Any) -> None:
        given = dict(**dict(zip(self._defaults, values, strict=False)), **named)
        vars(self).update(state := self._defaults | given)
        is_whole = len(state) == len(self._defaults) and len(given) == len(values) + len(named)
        if not is_whole or any(value is MISSING for value in state.values()):
            raise TypeError(f"{type(self).__name__} takes {', '.join(self._defaults)}")
        self.__post_init__()

    def __post_init__(self) -> None:
        """A subclass may check its fields here."""

    def __setattr__(self, name: str, _: object) -> NoReturn:
        raise AttributeError(f"cannot set {name}: a {type(self).__name__} does not change")

    def _values(self) -> tuple[Any, ...]:
        return tuple(map(vars(self).__getitem__, self._defaults))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(self._values())

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self._values()}"
