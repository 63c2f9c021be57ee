"""Opening a page in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any


def probe(page: Path, script: str) -> dict[str, Any]:
    """What `script`, which runs after the page's own, has left in its variable `seen`."""
    # In a block of its own, so that its names cannot clash with the page's.
    ending = f"<script>{{{script}\ndocument.body.textContent = JSON.stringify(seen);}}</script></body>"
    browser = shutil.which("google-chrome") or shutil.which("chromium") or "chromium-browser"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        probed = Path(folder) / page.name
        probed.write_text(page.read_text(encoding="utf-8").replace("</body>", ending), encoding="utf-8")
        quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
        flags = [
            "--headless",
            "--no-first-run",
            "--window-size=1280,900",
            f"--user-data-dir={Path(folder) / 'profile'}",
        ]
        flags += [f"--disable-{feature}" for feature in quiet] + (["--no-sandbox"] if os.geteuid() == 0 else [])
        command = [browser, *flags, "--dump-dom", probed.as_uri()]
        dump = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    return dict(json.loads(html.unescape(re.findall(r"<body>(\{.*\})", dump)[0])))
