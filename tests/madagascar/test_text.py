"""Text given to the book's helpers reaches the programs as text."""

import json
from pathlib import Path

from helpers import rsf_keys, shell

TEXT = "`touch a` $(touch b) $HOME ${SOURCE} \"c\" 'd' \\ e  | hush && f > g; 50% #1 \u00e9"
FLOW = """
import sys
from sfhush.madagascar import commands
commands.launcher = lambda name: "./spy"
from sfhush.madagascar.book import Series, absent
from sfhush.madagascar.figures import Diagram, Result, graphs, panels
text = {!r}
Series("curve", text, [0, 1], text, [absent("x"), absent("y")])
Diagram("diagram", text + ":", text + ":plain", arrows="1>2")
Result("panels", "curve", panels(text, "1:2 " + text, label1=text))
Result("graphs", "curve", graphs(text, {{text: [text]}}))
"""
SPY = """#!/usr/bin/env python
import json, sys
from sfhush.cli.arguments import parse_value, read_words
from sfhush.programs import load
known = {p.key: p for name in ("sfhushplot", "sfhushdraw") for p in load(name).parameters()}
values = read_words([word for word in sys.argv[1:] if word[:2] != "--"], known)
print(json.dumps({key: parse_value(known[key], text) for key, text in values.items()}))
"""


def test_through_scons_and_the_shell():
    Path("SConstruct").write_text(FLOW.format(TEXT))
    Path("spy").write_text(SPY)
    Path("spy").chmod(0o755)
    done = shell("scons -Q")
    assert (done.status, done.err) == (0, "")
    diagram, panels, graphs = (
        json.loads(Path(f"Fig/{name}.png").read_text()) for name in ("diagram", "panels", "graphs")
    )
    assert (diagram["title"], diagram["boxes"]) == (TEXT + ":", [TEXT, "plain"])
    assert (panels["title"], panels["label1"], panels["names"]) == (TEXT, TEXT, [f"(a) 1:2 {TEXT}"])
    assert graphs["titles"] == graphs["names"] == [TEXT]
    assert rsf_keys(Path("curve.rsf").read_bytes())["label"] == TEXT.replace('"', "'")
    assert not any(Path(name).exists() for name in "abg")
