"""What a release made public stays. Each release has a list of its names beside this file."""

import importlib.util
import inspect
import pkgutil
import tomllib
from pathlib import Path

import pytest

from helpers import shell
from sfhush.programs import NAMES, load

RELEASES = [tomllib.loads(path.read_text()) for path in Path(__file__).parent.glob("*.toml")]


def released(section):
    return [pair for release in RELEASES for pair in release.get(section, {}).items()]


@pytest.mark.parametrize(("name", "keys"), released("programs"), ids=lambda text: text[:16])
def test_programs_keep_their_parameters(name, keys):
    assert name in NAMES
    assert set(keys.split()) <= {parameter.key for parameter in load(name).parameters()}


@pytest.mark.parametrize(("name", "arguments"), released("python"), ids=lambda text: text[-16:])
def test_functions_take_the_same_arguments(name, arguments):
    function = pkgutil.resolve_name(name)
    if not inspect.isfunction(function):
        assert issubclass(function, Exception)
        return
    positional, _, keywords = (words.split() for words in arguments.partition("*"))
    signature = inspect.signature(function)
    assert list(signature.parameters)[: len(positional)] == positional
    assert set(keywords) <= set(signature.parameters)
    signature.bind(*positional, **dict.fromkeys(keywords))  # nothing new is required


@pytest.mark.parametrize(("name", "members"), released("members"))
def test_what_flows_import_keeps_its_members(name, members):
    value = pkgutil.resolve_name(name)
    assert [member for member in members.split() if not hasattr(value, member)] == []


def test_the_modules_that_are_run_by_name():
    assert b"--steps" in shell("python -m sfhush.neural.hush.pretrain --help").out
    assert importlib.util.find_spec("sfhush.madagascar.register")  # it needs Madagascar to load
    assert callable(pkgutil.resolve_name("sfhush.cli.main:sfhushfx"))
