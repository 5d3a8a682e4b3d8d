"""The partition function, and the Tutte, chromatic and flow polynomials.

Each function takes a `Strip` or a networkx graph. A variable may be fixed to an integer, a
`Fraction` or text such as "-1/2"; the result is then a polynomial in the others, or a number,
and costs less than the whole. `RunOptions` lists the further keywords.
"""

from typing import TYPE_CHECKING, Any, Unpack

from pottstm.arguments import yes_or_no
from pottstm.errors import InputError
from pottstm.exact.polynomials.computation import RunOptions, Value
from pottstm.exact.polynomials.estimates import Estimate, plan_for
from pottstm.exact.polynomials.methods import methods_named
from pottstm.exact.polynomials.methods.tree import Tree
from pottstm.exact.polynomials.networks import FLOAT_DIGITS, answer, chances_in
from pottstm.geometry.strip import Strip
from pottstm.model.request import Request

if TYPE_CHECKING:
    import networkx


def partition_function(
    graph: "Strip | networkx.Graph[Any]",
    *,
    q: Value = None,
    v: Value = None,
    w: Value = None,
    field: bool = False,
    v1: Value = None,
    v2: Value = None,
    v3: Value = None,
    anisotropic: bool = False,
    weight: str | None = None,
    digits: int | None = None,
    **options: Unpack[RunOptions],
) -> Any:
    """Z(q,v) = Σ q^(components) v^(edges) over spanning subgraphs, where v = e^K − 1.

    Returns a `Polynomial` in the free variables, or an int or `Fraction` if there are none.
    Further keywords: method, threads, progress, checkpoint, executor, force.

    Args:
        graph: a strip with a length, or a graph.
        q, v: exact numbers at which to fix the variables.
        field, w: Z gains the last variable w = e^h, the weight of each site that has the first
            colour. Giving `w` fixes it.
        anisotropic, v1, v2, v3: v becomes one variable for each class of a lattice's bonds: along,
            across and the third direction. Giving one fixes it.
        weight: the attribute of a graph's edges that holds each one's v, as a number or a name.
        digits: give a value as a correctly rounded `Decimal`.

    >>> import pottstm as pt
    >>> print(pt.partition_function(pt.Strip("square", 1, 3, boundary="cyclic")))
    q^3 + 3*q^2*v + q*v^3 + 3*q*v^2
    >>> pt.partition_function(pt.Strip("square", 2, 2), q=2, v="1/2")
    Fraction(14593, 128)
    >>> print(pt.partition_function(pt.Strip("square", 1, 2, boundary="free"), q=2, field=True))
    v*w^2 + v + w^2 + 2*w + 1
    >>> print(pt.partition_function(pt.Strip("square", 2, 2, boundary="free"), q=2, v2=-1))
    2*v1^2 + 4*v1 + 4
    """
    values = {"q": q, "v": v, "w": w, "v1": v1, "v2": v2, "v3": v3}
    request = Request.make(
        "partition", graph, field=field, anisotropic=anisotropic, weight=weight, **values
    )
    return answer(request, digits, options)


def tutte_polynomial(
    graph: "Strip | networkx.Graph[Any]",
    *,
    x: Value = None,
    y: Value = None,
    digits: int | None = None,
    **options: Unpack[RunOptions],
) -> Any:
    """T(x,y), with Z = (x−1)^(components) (y−1)^(vertices) T at q = (x−1)(y−1), v = y−1.

    T(1,1) counts spanning trees, T(2,1) forests, T(1,2) connected subgraphs and T(2,0) acyclic
    orientations. Results and keywords are as for `partition_function`.

    >>> import pottstm as pt
    >>> pt.tutte_polynomial(pt.Strip("square", 3, 3), x=1, y=1)
    11664
    """
    return answer(Request.make("tutte", graph, x=x, y=y), digits, options)


def chromatic_polynomial(
    graph: "Strip | networkx.Graph[Any]",
    *,
    q: Value = None,
    digits: int | None = None,
    **options: Unpack[RunOptions],
) -> Any:
    """P(q) = Z(q,−1), the number of proper colourings with q colours.

    Results and keywords are as for `partition_function`.

    >>> import networkx, pottstm as pt
    >>> print(pt.chromatic_polynomial(networkx.complete_graph(3)))
    q^3 - 3*q^2 + 2*q
    """
    return answer(Request.make("chromatic", graph, q=q), digits, options)


def flow_polynomial(
    graph: "Strip | networkx.Graph[Any]",
    *,
    q: Value = None,
    digits: int | None = None,
    **options: Unpack[RunOptions],
) -> Any:
    """F(q) = (−1)^(nullity) T(0, 1−q), the number of nowhere-zero flows modulo q.

    Results and keywords are as for `partition_function`.

    >>> import pottstm as pt
    >>> pt.flow_polynomial(pt.Strip("square", 4, 4), q=3)
    2970
    """
    return answer(Request.make("flow", graph, q=q), digits, options)


def estimate(
    polynomial: str,
    graph: "Strip | networkx.Graph[Any]",
    *,
    method: str | None = None,
    threads: int | None = None,
    digits: int | None = None,
    importance: bool = False,
    **fixed: Any,
) -> Estimate:
    """The method, time, memory and output size of a request, without running it.

    `polynomial` is "partition", "tutte", "chromatic", "flow" or "reliability". The other keywords
    are those of its function, such as q=2 or field=True. `importance` prices that function.

    >>> import pottstm as pt
    >>> pt.estimate("partition", pt.Strip("square", 12, 12)).seconds > 86400
    True
    """
    chances = chances_in(fixed.get("p"))
    request = Request.make(polynomial, graph, **(fixed if chances is None else fixed | {"p": None}))
    if yes_or_no(importance, "importance"):
        from pottstm.exact.polynomials.rounded.importance import ImportanceRun

        if Tree not in methods_named(method):
            raise InputError("importances take only the method tree; leave the method out")
        return ImportanceRun(request, digits or FLOAT_DIGITS).plan.estimate
    if chances is None and digits is None:
        return plan_for(request, method, threads).estimate
    from pottstm.exact.polynomials.rounded.values import plan_values

    return plan_values(request, chances, digits, method, threads).plan.estimate
