"""A covering LP whose constraints arrive online: vertex cover, where edge t arrives at step t.

This is the general form, for a problem that `certify.dual` does not take. See docs/primal-dual.md.
"""

from certify import TraceError
from certify.core.covering import Constraint, Raise
from certify.proofs.primal_dual import PrimalDual


class VertexCover:
    def __init__(self, costs, edges):
        self.costs, self.edges = costs, edges

    def cost(self, vertex):
        return self.costs[vertex]

    def constraint(self, step, edge):  # its coefficients and its demand
        if edge not in self.edges[:step]:
            raise TraceError("this edge has not arrived", step)
        return Constraint(dict.fromkeys(edge, 1), 1)

    def separate(self, step, x, raised):  # must include a violated constraint, if there is one
        return [self.constraint(step, self.edges[step - 1])]


lp = VertexCover({"a": 2, "b": 3, "c": 4}, ["ab", "bc"])
steps = [Raise({"a": 1}, [("ab", 2)]), Raise({"b": 1}, [("bc", 1)])]
findings = PrimalDual(lp, ratio=2, stepwise=False).check(steps)
