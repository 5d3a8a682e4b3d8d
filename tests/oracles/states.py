"""A system of spins as a list of all its states, with exact energies and weights of many digits."""

from collections import Counter
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from itertools import product

DIGITS = Context(400, Emin=-(10**15), Emax=10**15)


def decimal(number):
    return DIGITS.divide(*map(Decimal, Fraction(number).as_integer_ratio()))


class States:
    """Straight from the definitions. `fields[i]` is one number, or one for each colour."""

    def __init__(self, size, edges, couplings, fields, q=None, negate=False, given=()):
        """Without q the spins are ±1."""
        self.size, self.edges = size, edges
        self.values = (1, -1) if q is None else tuple(range(q))
        self.states = [
            state
            for state in product(self.values, repeat=size)
            if all(state[vertex] == value for vertex, value in dict(given).items())
        ]

        def pair(a, b):
            return a * b if q is None else a == b

        def site(b, s):
            if isinstance(b, list):
                return b[self.values.index(s)]
            return b * pair(s, self.values[0])

        def energy(state):
            bonds = sum(
                J * pair(state[a], state[b]) for (a, b), J in zip(edges, couplings, strict=True)
            )
            return (bonds + sum(map(site, fields, state))) * (1 if negate else -1)

        self.energies = [Fraction(energy(state)) for state in self.states]
        self.magnetisations = [sum(pair(s, self.values[0]) for s in state) for state in self.states]

    def levels(self):
        return sorted(Counter(self.energies).items())

    def at(self, K, h=0):
        """ln Z, and the chance of each state. At K = None only the energy 0 is allowed."""
        with localcontext(DIGITS):
            keys, weights = list(zip(self.energies, self.magnetisations, strict=True)), {}
            for H, M in set(keys):
                is_allowed = K is not None or H == 0
                weights[H, M] = decimal(Fraction(h) * M - Fraction(K or 0) * H).exp() * is_allowed
            z = sum(map(weights.get, keys))
            return (z.ln(), [weights[key] / z for key in keys]) if z else (None, None)

    def mean(self, chances, values):
        with localcontext(DIGITS):
            sums = Counter()
            for chance, value in zip(chances, values, strict=True):
                sums[value] += chance
            return sum(chance * decimal(value) for value, chance in sums.items())

    def central(self, chances, values, power):
        with localcontext(DIGITS):
            mean = self.mean(chances, values)
            return sum(
                p * (decimal(x) - mean) ** power for p, x in zip(chances, values, strict=True)
            )
