"""Another library's Tutte polynomial, at (3, 5): python peer.py sage|networkx EDGES_AS_JSON"""

import json
import sys

library, edges = sys.argv[1], [tuple(edge) for edge in json.loads(sys.argv[2])]
if library == "sage":
    import sage.all__sagemath_graphs  # noqa: F401 (sets up the library)
    from sage.graphs.graph import Graph

    print(Graph(edges, multiedges=True).tutte_polynomial()(3, 5))
else:
    import networkx

    print(networkx.tutte_polynomial(networkx.MultiGraph(edges)).subs({"x": 3, "y": 5}))
