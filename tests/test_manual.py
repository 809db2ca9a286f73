"""Every example in the manual and in --help, run in its page's order on small stand-in files.

A page's examples share a folder, as a reader's would. Training is cut to a few steps, and an
example for a Dask cluster runs without one. What cannot run here is checked as far as it can be,
and then skipped with the reason.
"""

import importlib
import importlib.util
import re
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pytest

import examples
import sfhush
from helpers import ROOT, RSFROOT, run, shell
from sfhush.programs import NAMES, load
from standins import provide

EXAMPLES = examples.everywhere()
HAS_MADAGASCAR = (RSFROOT / "bin/sfin").exists()
BRIEF = {
    "sfhushdip": "niter=2",
    "sfhushtae": "epochs=1 patches=4 batch=2",
    "sfhushsim": "epochs=1 patches=4 batch=2",
    "sfhushgantrain": "niter=1 batch=1 filters=2",
}
SIGNATURES = {".png": b"\x89PNG", ".pdf": b"%PDF", ".html": b"<!doctype html", ".md": b"|"}
# Each pattern of example that is not run here, and the reason.
NOT_RUN = {
    r"^(make|pip|git|\. |\.ci/run|pytest)|tools/environment": "it sets up or tests the checkout",
    r"\bscons\b|tools/publish|^cd book": "it builds the book, which tests/book does",
    r"tools/generate": "it rewrites files, which tests/test_project.py compares",
    r"benchmarks/|\.pretrain|tools/fuzz": "it takes minutes or hours",
    r"^dask |^distributed:": "it needs a cluster, as tests/workers/test_cluster.py starts",
    r"^sfhushlink|rsf\.proj": "it needs a copy of Madagascar, as tests/madagascar makes",
    r"\bsfpen\b": "it needs a display",
} | ({} if HAS_MADAGASCAR else {r"(^|[ |])sf(?!hush)[a-z]+ ": "Madagascar is not installed"})


def reason_not_run(example):
    return next((why for text, why in NOT_RUN.items() if re.search(text, example.text)), None)


@pytest.mark.parametrize("place", EXAMPLES)
def test_examples_run(place):
    runnable = [example for example in EXAMPLES[place] if not reason_not_run(example)]
    if not runnable:
        pytest.skip("none of its examples can run here")
    names = {}
    for example in runnable:
        if example.language == "python":
            run_python(example.text, names)
        else:
            assert example.language == "sh", example
            run_command(example.text)


def run_python(code, names):
    for module in re.findall(r"^import (\w+)", code, re.MULTILINE):
        pytest.importorskip(module)
    for name in re.findall(r'"(\w+\.(?:sgy|rsf|h5))"', code):
        provide(name)
    exec(code, names)


def run_command(command):
    """Our programs run in this process, since starting each would take seconds."""
    if command.startswith("curl "):
        return provide(command.rpartition("/")[2])
    stages = [] if "<<" in command else list(pipeline(command))
    if not stages or any(words[0] not in NAMES for words, _, _ in stages):
        for _, source, _ in stages:
            provide(source or ".")
        done = shell(command)
        assert done.status == 0, (command, done.err)
        return
    data = b""
    for (name, *words), source, target in stages:
        words = [word for word in words if not word.startswith("scheduler=")]
        for path in [*files(name, words, "in"), *filter(None, [source])]:
            provide(path)
        brief = BRIEF.get(name, "").split()
        done = run([name, *words, *brief], Path(source) if source else data, pipe=True, to=target)
        assert done.status == 0 and "ignoring" not in done.err, (command, done.err)
        outputs, data = [*files(name, words, "out"), *filter(None, [target])], done.out
        assert data or outputs, command
        for path in outputs:
            assert is_whole(Path(path)), (command, path)


def pipeline(command):
    """Each stage's words, and the files of its < and >."""
    lexer = shlex.shlex(command, posix=True, punctuation_chars="<>|")
    lexer.whitespace_split = True
    tokens, words, ends = iter([*lexer, "|"]), [], {}
    for token in tokens:
        if token == "|":
            yield words, ends.get("<"), ends.get(">")
            words, ends = [], {}
        elif token in ("<", ">"):
            ends[token] = next(tokens)
        else:
            words.append(token)


def files(name, words, direction):
    keys = {p.key for p in load(name).parameters() if p.rule.file == direction}
    values = [value for key, _, value in (word.partition("=") for word in words) if key in keys]
    return [path for value in values for path in value.split(":") if re.search(r"\.[a-z]", path)]


def is_whole(path):
    if path.suffix in (".rsf", ".sgy", ".su"):
        return np.isfinite(sfhush.read(path)).all()
    start = path.read_bytes()[:20].lower()
    return start and start.startswith(SIGNATURES.get(path.suffix, b"").lower())


@pytest.mark.parametrize(
    "example",
    {example: None for page in EXAMPLES.values() for example in page if reason_not_run(example)},
    ids=lambda example: example.text[:40],
)
def test_examples_that_cannot_run_name_what_exists(example):
    text = example.text
    if example.language == "python":
        compile(text, "the example", "exec")
    elif example.language == "yaml":
        assert isinstance(pytest.importorskip("yaml").safe_load(text), dict)
    for target in re.findall(r"^make (\w+)", text):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    for path in re.findall(r"\b(?:book|tools|benchmarks|tests)/[\w./]+", text):
        assert (ROOT / path).exists()
    for module in re.findall(r"python -m (\S+)", text):
        assert importlib.util.find_spec(module)
    for name, rest in re.findall(
        r"\b(sfhush\w*) ([^|\n]*)", text if example.language == "sh" else ""
    ):
        assert set(re.findall(r"(\w+)=", rest)) <= {p.key for p in load(name).parameters()}
    if text.startswith("dask "):
        _, name, *words = text.rstrip("& ").split()
        pytest.importorskip(f"distributed.cli.dask_{name}").main.make_context(name, words)
    pytest.skip(reason_not_run(example))


@pytest.mark.parametrize("page", examples.PAGES, ids=lambda page: page.name)
def test_installs_are_from_the_clone_and_name_real_extras(page):
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
        "optional-dependencies"
    ]
    for source, named in re.findall(r'pip install (?:-e )?"?([\w.]+)\[(.*?)\]', page.read_text()):
        assert source == "."
        assert set(named.split(",")) <= set(extras)


def test_parameters_in_the_text_exist():
    ours = {parameter.key for name in NAMES for parameter in load(name).parameters()}
    python = {parameter.name for parameter in sfhush.denoise.keywords.parameters}
    of_scons = {"scale", "longer", "data", "download", "mirror", "viewer"}
    of_others = {"head", "suxdr", "trid", "in"}
    unknown = [
        (page.name, key)
        for page in examples.PAGES
        for key in re.findall(r"`([a-z]\w*)=", page.read_text())
        if key not in ours | python | of_scons | of_others
    ]
    assert unknown == []


def test_the_harness_finds_examples_and_fails_on_a_wrong_one():
    Path("page.md").write_text(
        "Text\n\n    a \\\n      b  # why\n    cat << EOF\n    1\n    EOF\n\n"
        "Text\n\n    $ c\n    out\n\nText\n\n    sfhush: out\n\n"
        "```text\nd\n```\n\n```python\ne\n```\n"
    )
    found = [example.text.split() for example in examples.on_page(Path("page.md"))]
    assert found == [["a", "b"], ["cat", "<<", "EOF", "1", "EOF"], ["c"], ["e"]]
    for wrong in (
        "sfhushfx < a.sgy > b.sgy lenght=3",
        "sfhushfx < a.sgy lenf=0",
        "sfhushf < a.sgy",
    ):
        with pytest.raises(AssertionError, match="sfhushf"):
            run_command(wrong)
