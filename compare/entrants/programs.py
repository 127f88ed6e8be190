"""What a worker and the programs that it starts share: a scratch folder, and how one ended."""

import os
import signal
from pathlib import Path

SCRATCH = "SHOPPROOF_WORKER_FOLDER"
TAIL_BYTES = 2000


def scratch_folder() -> Path:
    """Inside a worker: a private folder that the referee removes, however the worker ends."""
    folder = Path(os.environ[SCRATCH])
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def describe_exit(code: int, output: bytes) -> str:
    how = f"exited with status {code}"
    if code < 0:
        how = f"was killed by signal {-code} ({signal.strsignal(-code)})"
    return with_tail(how, output)


def with_tail(message: str, output: bytes) -> str:
    lines = output[-TAIL_BYTES:].decode(errors="replace").strip().splitlines()
    return "\n".join([message, *lines[-12:]])
