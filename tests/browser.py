"""Headless Chromium, driven through its DevTools protocol on a pair of pipes."""

import base64
import fcntl
import itertools
import json
import os
import select
import shutil
import subprocess
from pathlib import Path

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --remote-debugging-pipe"
)
_PATIENCE = 120  # seconds
SHIFT = 8


class Browser:
    """`errors` collects the console's errors and warnings, and `requests` all that was fetched."""

    def __init__(self, profile):
        # Chromium reads descriptor 3 and writes 4, so its ends are first moved out of their way.
        (its_input, self._orders), (self._answers, its_output) = os.pipe(), os.pipe()
        ends = [fcntl.fcntl(end, fcntl.F_DUPFD, 5) for end in (its_input, its_output)]
        flags = [*_FLAGS.split(), f"--user-data-dir={profile}"]
        flags += ["--no-sandbox"] * (os.geteuid() == 0)  # it refuses to start as root without
        self._process = subprocess.Popen(
            ["bash", "-c", f'exec "$@" 3<&{ends[0]} 4>&{ends[1]}', "-", CHROMIUM, *flags],
            pass_fds=ends,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        for end in (its_input, its_output, *ends):
            os.close(end)
        self._numbers, self._unread, self._session = itertools.count(1), b"", {}
        self.errors, self.requests, self._has_loaded = [], [], False
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.resize(1440, 900)

    def call(self, method, **params):
        number = next(self._numbers)
        order = {"id": number, "method": method, "params": params, **self._session}
        os.write(self._orders, json.dumps(order).encode() + b"\0")
        while (message := self._receive()).get("id") != number:
            pass
        assert "error" not in message, message
        return message["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self._answers], [], [], _PATIENCE)[0], "Chromium is silent"
            assert (more := os.read(self._answers, 2**20)), "Chromium has ended"
            self._unread += more
        raw, _, self._unread = self._unread.partition(b"\0")
        message = json.loads(raw)
        event, params = message.get("method"), message.get("params")
        if event in ("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"):
            self.errors.append(params)
        elif event == "Network.requestWillBeSent":
            self.requests.append(params["request"]["url"])
        self._has_loaded |= event == "Page.loadEventFired"
        return message

    def open(self, path):
        self.errors, self.requests, self._has_loaded = [], [], False
        self.call("Page.navigate", url=Path(path).absolute().as_uri())
        while not self._has_loaded:
            self._receive()

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)

    def value(self, expression):
        answer = self.call(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def text(self, selector):
        return self.value(f"document.querySelector({json.dumps(selector)}).textContent")

    def press(self, *keys):
        for key, kind in itertools.product(keys, ("keyDown", "keyUp")):
            self.call("Input.dispatchKeyEvent", type=kind, key=key)

    def drag(self, selector, start, end, modifiers=0):
        """Between two places, as shares of the element's width and height."""
        box = self.value(
            f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()"
        )
        for kind, (x, y) in (("Pressed", start), ("Moved", end), ("Released", end)):
            self.call(
                "Input.dispatchMouseEvent",
                type=f"mouse{kind}",
                x=box["x"] + x * box["width"],
                y=box["y"] + y * box["height"],
                button="left",
                clickCount=1,
                modifiers=modifiers,
            )

    def click(self, selector, place=(0.5, 0.5)):
        self.drag(selector, place, place)

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    def close(self):
        os.close(self._orders)  # on which Chromium ends
        try:
            self._process.wait(_PATIENCE)
        finally:
            self._process.kill()
            os.close(self._answers)
