"""Running the command line as a user does, and watching the processes that it starts."""

import json
import subprocess
import sys
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
LAYERS = ("app", "checker", "compare", "core", "instances", "models", "native")
SHOPPROOF = [sys.executable, "-P", "-m", "shopproof"]
FAULTY = ROOT / "tests" / "support" / "faulty.py"


def shopproof(*arguments, status=0, **options):
    command = [*SHOPPROOF, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert result.returncode == status, result.stdout + result.stderr
    assert "Traceback" not in result.stderr
    return result


def shopproof_json(*arguments, **options):
    return json.loads(shopproof(*arguments, "--json", **options).stdout)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
