"""Pickles outlive any change of layout: new ones name public classes, and old ones still open."""

from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import TypeVar

Class = TypeVar("Class", bound=type)

#: The modules that pickles of version 0.1.0 name, and where their classes are found now.
OLD_MODULES = {
    "pottstm.algebra.bases": "pottstm",
    "pottstm.algebra.matrix": "pottstm",
    "pottstm.algebra.polynomial": "pottstm",
    "pottstm.algebra.product": "pottstm.formulas",
    "pottstm.analysis.limiting.results": "pottstm.analysis.locus.results",
    "pottstm.analysis.roots.results": "pottstm",
    "pottstm.analysis.spectrum": "pottstm",
    "pottstm.analysis.thermal.results": "pottstm",
    "pottstm.exact.closed_form.form": "pottstm",
    "pottstm.exact.estimates": "pottstm",
    "pottstm.exact.limits": "pottstm",
    "pottstm.exact.verification": "pottstm",
    "pottstm.geometry.lattice": "pottstm",
    "pottstm.geometry.strip": "pottstm",
}
_OLD_CLASSES = {"OutOfReach": "Estimate"}


def public(cls: Class) -> Class:
    """Mark a class that `pottstm` itself offers, which is then the name that pickles give it."""
    cls.__module__ = "pottstm"
    return cls


class OldModules:
    """An importer of the old modules and their packages. It is asked only if no file is found."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name.startswith("pottstm.") and any(
            f"{old}.".startswith(f"{name}.") for old in OLD_MODULES
        ):
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        def find_class(name: str) -> object:
            return getattr(
                import_module(OLD_MODULES[module.__name__]), _OLD_CLASSES.get(name, name)
            )

        if module.__name__ in OLD_MODULES:
            vars(module)["__getattr__"] = find_class
