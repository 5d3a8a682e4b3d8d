"""How the functions of commands become Typer's parameters."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import fields, is_dataclass
from typing import Any

from pottstm.cli.output import spare_lattice_file


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take `Struct`s, whose fields become its arguments and options.

    Options that several commands share are then declared once, beside the code that reads them.
    """
    groups: dict[str, tuple[Any, list[str]]] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        group: Any = parameter.annotation
        if is_dataclass(group):
            groups[name] = group, [field.name for field in fields(group)]
            flat += (
                parameter.replace(name=field.name, default=field.default, annotation=field.type)
                for field in fields(group)
            )
        else:
            flat.append(parameter)

    def flattened(**values: Any) -> None:
        spare_lattice_file(values)
        built = {name: group(*map(values.pop, names)) for name, (group, names) in groups.items()}
        command(**built, **values)

    flattened.__doc__ = command.__doc__
    flattened.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    flattened.__signature__ = signature  # type: ignore[attr-defined]
    return flattened


class _Unchanged:
    def coerce(self, value: object, **_: object) -> object:
        return value


def skip_text_validation(parameters: Iterable[Any]) -> None:
    """Hand text and flags over as they are parsed.

    Typer checks even a ``str`` with Pydantic, whose import takes longer than a small case, and it
    has no public switch for that. If its private hook moves, commands only start more slowly.
    """
    for parameter in parameters:
        kind = getattr(getattr(parameter, "type_descriptor", None), "annotation", None)
        if kind in (str, bool):
            parameter._runtime_param = _Unchanged()


def hide_argument_types(parameters: Iterable[Any]) -> None:
    """Keep "<str>" out of the help on arguments. Typer has no public switch for this either."""
    for parameter in parameters:
        if parameter.param_type_name == "argument":
            parameter.display_type_rich = lambda **_: ""
