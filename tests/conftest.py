"""Fixtures for every layer of tests."""

import os

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")


def pytest_generate_tests(metafunc):
    if "kernel" in metafunc.fixturenames:
        from pottstm.engine.kernels import available

        metafunc.parametrize("kernel", list(available()), indirect=True)


@pytest.fixture
def kernel(request, monkeypatch):
    """Run the test once on each kernel that this processor has, the slow NumPy twin included."""
    monkeypatch.setenv("POTTSTM_KERNEL", request.param)
    return request.param
