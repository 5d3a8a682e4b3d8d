"""One polynomial of each graph of a stream, in order and on all cores."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice

from pottstm.algebra.polynomial import Polynomial
from pottstm.algebra.shifts import IntegerTerms
from pottstm.errors import PottsError
from pottstm.exact.polynomials.methods import methods_named
from pottstm.exact.polynomials.methods.dense import Dense
from pottstm.exact.polynomials.small_graphs import tutte_terms
from pottstm.geometry.graph import Graph
from pottstm.model.request import Request
from pottstm.runtime.runner import Runner

#: Groups of graphs double up to this size, so that the first results come at once.
LARGEST_GROUP = 512

Pending = Request | PottsError
GroupTerms = list[IntegerTerms | None]


def each_result(
    items: Iterable[Pending],
    alone: Callable[[Request], Polynomial],
    threads: int,
    method: str | None,
) -> Iterator[Polynomial | PottsError]:
    """Each request's result, or its fault.

    Where the `method` allows, small graphs are computed in groups, a few groups ahead. Any other
    goes to `alone` in its turn, with all the threads and all the memory.
    """
    together = Dense in methods_named(method)
    waiting: deque[tuple[list[Pending], Future[GroupTerms]]] = deque()

    def first_results() -> Iterator[Polynomial | PottsError]:
        group, future = waiting.popleft()
        for item, terms in zip(group, future.result(), strict=True):
            if isinstance(item, PottsError):
                yield item
                continue
            try:
                yield alone(item) if terms is None else _from_tutte(item, terms)
            except PottsError as error:
                yield error

    with ThreadPoolExecutor(threads, "pottstm") as pool, Runner(1) as runner:
        rest, size = _with_last_fault(items), 1
        while group := list(islice(rest, size)):
            graphs = [_plain_graph(item) if together else Graph(0, ()) for item in group]
            waiting.append((group, pool.submit(tutte_terms, graphs, runner)))
            while len(waiting) > (threads if size == LARGEST_GROUP else 0):
                yield from first_results()
            size = min(2 * size, LARGEST_GROUP)
        while waiting:
            yield from first_results()


def _with_last_fault(items: Iterable[Pending]) -> Iterator[Pending]:
    """A fault that ends the reading must not lose the graphs before it."""
    try:
        yield from items
    except PottsError as error:
        yield error


def _plain_graph(item: Pending) -> Graph:
    """The graph, if the request is a slice of its Tutte polynomial, and else an empty one."""
    if isinstance(item, Request) and isinstance(item.graph, Graph):
        variables = item.uniform()
        if variables is not None and variables.slice is not None:
            return item.graph
    return Graph(0, ())


def _from_tutte(request: Request, terms: IntegerTerms) -> Polynomial:
    variables, rank = request.uniform(), request.graph.vertex_count - 1
    assert variables is not None and variables.slice is not None
    nullity = request.graph.edge_count - rank
    changed = variables.from_slice(variables.slice.of(terms, rank, nullity), 1, rank, nullity)
    return request.result(changed)
