"""A page in Chromium, driven with nothing listening in.

Playwright records every websocket message. That adds about 5 ms to each picture, which no user waits
for, so the sliders are timed over a bare DevTools connection.
"""

import contextlib
import json
import subprocess
import tempfile
import time
from pathlib import Path

import websocket

from tests import browser

KEY_CODES = {"ArrowLeft": 37, "ArrowRight": 39}
FLAGS = [
    *browser.FLAGS,
    "--headless",
    "--no-sandbox",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-dev-shm-usage",
    "--disable-extensions",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--remote-debugging-port=0",
]


class Page:
    def __init__(self, socket, url):
        self._socket, self._session = socket, {}
        target = self._send("Target.createTarget", url=url)
        self._session = self._send("Target.attachToTarget", **target, flatten=True)
        screen = browser.PROJECTOR | {"deviceScaleFactor": 1, "mobile": False}
        self._send("Emulation.setDeviceMetricsOverride", **screen)

    def _send(self, method, **params):
        self._socket.send(json.dumps({"id": 1, "method": method, "params": params} | self._session))
        while "id" not in (reply := json.loads(self._socket.recv())):
            pass  # an event
        if "error" in reply or "exceptionDetails" in reply["result"]:
            raise RuntimeError(f"{method} failed: {reply}")
        return reply["result"]

    def evaluate(self, script):
        options = {"awaitPromise": True, "returnByValue": True}
        return self._send("Runtime.evaluate", expression=script, **options)["result"].get("value")

    def wait_for(self, script):
        browser.until(lambda: self.evaluate(script))

    def press(self, key):
        """Press a key, for as long as a finger would."""
        names = {"key": key, "code": key, "windowsVirtualKeyCode": KEY_CODES[key]}
        self._send("Input.dispatchKeyEvent", type="rawKeyDown", **names)
        time.sleep(0.08)
        self._send("Input.dispatchKeyEvent", type="keyUp", **names)

    def drag(self, start, end, y, steps):
        moves = [("mouseMoved", start + (end - start) * (i + 1) / steps) for i in range(steps)]
        for kind, x in [("mousePressed", start), *moves, ("mouseReleased", end)]:
            button = {"button": "left", "buttons": int(kind != "mouseReleased"), "clickCount": 1}
            self._send("Input.dispatchMouseEvent", type=kind, x=x, y=y, **button)


@contextlib.contextmanager
def page(url):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [browser.chromium(), *FLAGS, f"--user-data-dir={profile}", "about:blank"]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            file = Path(profile, "DevToolsActivePort")
            port, path = browser.until(lambda: file.exists() and file.read_text().split())
            address = f"ws://127.0.0.1:{port}{path}"
            socket = websocket.create_connection(address, browser.PATIENCE, suppress_origin=True)
            with contextlib.closing(socket):
                yield Page(socket, url)
        finally:
            process.terminate()
            process.wait(browser.PATIENCE)
