import gc
import os
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

import pcdm
from pcdm.cli import main

from . import sources
from .support import common_folder

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=60,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1500)
settings.load_profile("quick")

gc.set_threshold(200_000)  # as the command line does: specifications are large, and long-lived


def pytest_configure():
    os.environ["PCDM_CACHE"] = str(common_folder() / "cache")


@pytest.fixture(params=sources.KINDS)
def company(request):
    return sources.company(request.param)


@pytest.fixture(params=sources.KINDS)
def legal(request):
    return sources.legal(request.param)


@pytest.fixture(scope="session")
def example():
    return pcdm.example()


@dataclass
class Run:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process. What would show a traceback fails the test."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, *capsys.readouterr())

    return run


def pytest_sessionfinish():
    gc.freeze()  # or pytest's last collections would go through every remembered specification
