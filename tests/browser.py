"""Shows pages in Chromium, without a network."""

import json
import re
import shutil
import subprocess

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium: apt install chromium")


def browse(path, flag):
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--allow-file-access-from-files"]
    flags += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    command = [CHROMIUM, *flags, f"--user-data-dir={path.parent / 'browser'}", flag, path.as_uri()]
    return subprocess.run(command, capture_output=True, check=True, timeout=300).stdout


def measured(path):
    """The JSON that the page's script has put into its title."""
    return json.loads(re.search(b"<title>(.*)</title>", browse(path, "--dump-dom"))[1])


def printed_sheets(path):
    browse(path, f"--print-to-pdf={path.with_suffix('.pdf')}")
    return len(re.findall(rb"/Type /Page\b", path.with_suffix(".pdf").read_bytes()))
