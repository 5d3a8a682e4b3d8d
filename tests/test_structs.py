"""A `Struct` behaves as the frozen dataclass that it stands for."""

import pickle
from dataclasses import field, replace
from functools import cached_property

import pytest

from pottstm.structs import Struct


class Base(Struct):
    first: int
    named: str = field(default="", kw_only=True)

    @cached_property
    def double(self):
        return 2 * self.first


class Pair(Base):
    second: int = 2

    def __post_init__(self):
        if self.second < 0:
            raise ValueError("negative")


class Twin(Pair):
    pass


def test_fields_come_in_order_by_name_or_by_default():
    assert vars(Pair(1, 3)) == {"first": 1, "second": 3, "named": ""}
    assert vars(Pair(named="a", first=1)) == {"first": 1, "second": 2, "named": "a"}
    assert replace(Pair(1, 3), first=4) == Pair(4, 3)


@pytest.mark.parametrize(
    ("values", "named"), [((), {}), ((1, 2, "a", 4), {}), ((1,), {"first": 1}), ((1,), {"x": 1})]
)
def test_wrong_arguments_are_refused(values, named):
    with pytest.raises(TypeError):
        Pair(*values, **named)


def test_equality_is_by_class_and_fields_alone():
    used = Pair(1)
    assert used.double == 2
    assert len({used, Pair(1), pickle.loads(pickle.dumps(used))}) == 1
    assert Pair(1) not in (Pair(1, 3), Pair(1, named="a"), Twin(1), (1, 2, ""))


def test_it_is_checked_when_made_and_cannot_change():
    with pytest.raises(ValueError, match="negative"):
        replace(Pair(1), second=-1)
    with pytest.raises(AttributeError, match="does not change"):
        Pair(1).first = 2
