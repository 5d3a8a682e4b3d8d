"""States and bases as the paper writes them, with sites and marks counted from 1."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from string import ascii_letters
from typing import Any, NamedTuple, overload

from pottstm.pickles import public
from pottstm.transfer.clusters import States

Order = tuple[int, ...]

#: For one site and for several, by mark.
_ACCENTS = [("bar", "overline"), ("hat", "widehat"), ("tilde", "widetilde"), ("check", "check")]


@public
class Block(NamedTuple):
    """Sites that are joined. `colour`, the paper's word, is their mark if they have one.

    >>> import pottstm as pt
    >>> pt.basis(pt.Strip("square", 2), level=1)[-1].blocks
    (Block(sites=(1, 2), colour=1),)
    """

    sites: tuple[int, ...]
    colour: int | None


@public
@dataclass(frozen=True)
class State:
    """A partition of a column into `blocks`, in the order of their first sites.

    As in the paper, lone sites without a mark are not written, and I is the state of lone sites.
    Text shows the marks as letters, and LaTeX as a bar, a hat, a tilde and a check.

    >>> state = State((Block((1, 2), 2), Block((3,), None), Block((4,), 1)))
    >>> print(state, state.latex())
    12b,4a \\widehat{12}, \\bar{4}
    """

    blocks: tuple[Block, ...]

    @classmethod
    def from_labels(cls, labels: Sequence[int], order: Order) -> "State":
        """Read a row of labels, in which the label c < d stands for the mark order[c] + 1."""
        sites: dict[int, list[int]] = {}
        for site, label in enumerate(labels, 1):
            sites.setdefault(label, []).append(site)
        marks = {label: mark + 1 for label, mark in enumerate(order)}
        return cls(tuple(Block(tuple(block), marks.get(k)) for k, block in sites.items()))

    def _written(self, separator: str) -> list[tuple[str, int | None]]:
        """The sites and mark of each block that is written. Two-digit sites need a separator."""
        wide = any(block.sites[-1] > 9 for block in self.blocks)
        shown = [block for block in self.blocks if block.colour or len(block.sites) > 1]
        shown.sort(key=lambda block: block.colour is not None)
        return [((separator * wide).join(map(str, sites)), mark) for sites, mark in shown]

    def __str__(self) -> str:
        words = (sites + (ascii_letters[c - 1] if c else "") for sites, c in self._written("-"))
        return ",".join(words) or "I"

    def __repr__(self) -> str:
        return f"<State {self}>"

    def latex(self) -> str:
        """The state as a formula. With more than four marks, they are numbered superscripts."""
        numbered = any((block.colour or 0) > len(_ACCENTS) for block in self.blocks)
        words = []
        for sites, mark in self._written(r"\,"):
            if mark is None:
                words.append(sites)
            elif numbered:
                words.append(rf"\overline{{{sites}}}^{{{mark}}}")
            else:
                words.append(rf"\{_ACCENTS[mark - 1][len(sites) > 1]}{{{sites}}}")
        return ", ".join(words) or "I"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


def paper_order(state: State) -> tuple[Any, ...]:
    """A sort key that follows the paper's lists: states that need periodic sides come last."""
    firsts = [sites[0] for sites, mark in state.blocks if mark]
    joined = [sites for sites, _ in state.blocks if len(sites) > 1]
    enclosed = any(sites[0] < first < sites[-1] for sites in joined for first in firsts)
    largest = max(map(len, joined), default=1)
    return enclosed, -len(state.blocks), largest, joined, [-first for first in reversed(firsts)]


def all_orders(level: int) -> tuple[Order, ...]:
    """The d! orders of the marks, as the paper lists them: the last mark moves slowest."""
    return tuple(
        tuple(level - 1 - places.index(level - 1 - block) for block in range(level))
        for places in permutations(range(level))
    )


@public
class Basis(Sequence[State]):
    """The states of one level: each pattern of blocks, in each of the `orders` of its marks.

    >>> import pottstm as pt
    >>> states = pt.basis(pt.Strip("square", 2), level=1)
    >>> print(states)
    2a; 1a; 12a
    >>> states[0].blocks
    (Block(sites=(1,), colour=None), Block(sites=(2,), colour=1))
    """

    def __init__(self, patterns: States, orders: Sequence[Order], request: dict[str, Any]) -> None:
        self._patterns = patterns
        self.orders = tuple(orders)
        self.width: int = patterns.shape[1]
        self.level = len(orders[0])
        self.request = request

    def __len__(self) -> int:
        return len(self._patterns) * len(self.orders)

    @overload
    def __getitem__(self, index: int) -> State: ...
    @overload
    def __getitem__(self, index: slice) -> list[State]: ...
    def __getitem__(self, index: int | slice) -> State | list[State]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        pattern, order = divmod(range(len(self))[index], len(self.orders))
        return State.from_labels(self._patterns[pattern].tolist(), self.orders[order])

    def __iter__(self) -> Iterator[State]:
        for labels in self._patterns.tolist():
            yield from (State.from_labels(labels, order) for order in self.orders)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Basis) and list(self) == list(other)

    def __str__(self) -> str:
        return "; ".join(map(str, self))

    def __repr__(self) -> str:
        shown = "; ".join(map(str, self[:12])) + ("; ..." if len(self) > 12 else "")
        return f"<Basis of {len(self)} states: {shown}>"

    def latex(self) -> str:
        """The list of states as a formula, in the style of the paper."""
        return r"\{ " + ";\n  ".join(state.latex() for state in self) + r" \}"

    def _repr_latex_(self) -> str | None:
        return f"${' '.join(self.latex().split())}$" if len(self) <= 100 else None
