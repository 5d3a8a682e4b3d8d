"""Seeds for property tests."""

import pytest


def seeds(quick, all_of_them):
    """The first few run by default, and the rest with the slow tests."""
    return [pytest.param(s, marks=[pytest.mark.slow] * (s >= quick)) for s in range(all_of_them)]
