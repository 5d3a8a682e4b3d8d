"""Fixtures for every layer of tests."""

import os
import shlex
import signal

import pytest

from pottstm.cli import run

os.environ.setdefault("MPLBACKEND", "Agg")
# A shell starts background jobs deaf to Ctrl-C, and the processes under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_generate_tests(metafunc):
    if "kernel" in metafunc.fixturenames:
        from pottstm.modular.kernels import available

        metafunc.parametrize("kernel", list(available()), indirect=True)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder, giving its status, output and messages."""
    monkeypatch.chdir(tmp_path)
    return lambda line: (run(shlex.split(line)), *capsys.readouterr())


@pytest.fixture
def kernel(request, monkeypatch):
    """Run the test once on each kernel that this processor has, the slow NumPy twin included."""
    monkeypatch.setenv("POTTSTM_KERNEL", request.param)
    return request.param
