"""--help and --version."""

import re

import pytest

import sfhush
from helpers import run
from sfhush.programs import NAMES, load


@pytest.mark.parametrize("name", NAMES)
def test_version(name):
    done = run([name, "--version"])
    assert (done.status, done.out.decode()) == (0, f"{name} {sfhush.__version__}\n")


@pytest.mark.parametrize("name", NAMES)
def test_help_has_examples_and_each_parameter_once(name):
    examples, parameters = run([name, "--help"]).out.decode().split("\nPARAMETERS\n")
    assert 2 <= examples.partition("\nEXAMPLES\n")[2].count("\n        sfhush") <= 3
    keys = re.findall(r"^    \w+ +(\w+)=", parameters, re.MULTILINE)
    assert sorted(keys) == sorted({parameter.key for parameter in load(name).parameters()})


def test_help_goes_from_the_method_to_the_machine():
    text = run("sfhush --help").out.decode().partition("\nPARAMETERS\n")[2]
    order = [
        "strength=1", "-- What is removed", "noise=", "-- Traces and gathers", "key=", "-- NMO",
        "vnmo=", "-- Files", "format=", "-- Running", "bf16=y",
    ]  # fmt: skip
    places = [re.search(rf"^    (\w+ +)?{word}", text, re.MULTILINE).start() for word in order]
    assert places == sorted(places)
