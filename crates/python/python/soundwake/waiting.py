"""What runs and sweeps share: their folder, their progress, and Ctrl-C."""

import contextlib
import json
import operator
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from . import _native
from .errors import Error, SceneError
from .scenes import Source

Job = _native.Run | _native.Sweep


def folder(out: str | os.PathLike[str] | None) -> tuple[Path, object]:
    """The folder for results, and for a temporary one what keeps it."""
    if out is not None:
        return Path(out).absolute(), None
    owner = TemporaryFolder()
    return owner.path, owner


class TemporaryFolder:
    """A folder that is removed with the last reference to this."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="soundwake-", ignore_cleanup_errors=True)
        self.path = Path(self._folder.name)

    def __del__(self) -> None:
        self._folder.cleanup()


def thread_count(threads: int | None) -> int:
    """The library's number, in which 0 stands for all cores."""
    if threads is not None and not 1 <= operator.index(threads) <= 1024:
        raise ValueError(f"`threads` is {threads}; give 1 to 1024, or None for all cores")
    return threads or 0


def next_event(job: Job) -> dict[str, Any]:
    """The job's next event, or one of the kind `busy` if none comes soon."""
    return dict(json.loads(job.next_event() or '{"kind": "busy"}'))


def stop(job: Job) -> None:
    """Ends a job with a checkpoint, and waits for that."""
    job.stop()
    with contextlib.suppress(Error):
        while next_event(job)["kind"] != "ended":
            pass


@contextlib.contextmanager
def supervising(job: Job, source: Source) -> Iterator[None]:
    """Stops the job on any exception, such as that of Ctrl-C."""
    try:
        yield
    except BaseException as error:
        stop(job)
        if isinstance(error, SceneError):
            source.discard()
        raise


class Progress:
    """A line on stderr, once the work has taken a second. It is rewritten on a terminal and in a notebook."""

    def __init__(self, unit: str, is_shown: bool) -> None:
        self._unit, self._start = unit, time.monotonic()
        self._is_shown = is_shown and sys.stderr is not None
        self._rewrites = self._is_shown and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._due, self._width = self._start + 1, 0
        self._first: tuple[float, int] | None = None

    def show(self, done: int, count: int) -> None:
        """Notes that so many of so many units are done."""
        now = time.monotonic()
        self._first = self._first or ((now, done) if done else None)
        if not self._is_shown or now < self._due or not count:
            return
        line = f"{100 * done // count:3}%  {self._unit} {done} of {count}"
        if self._first and done > self._first[1]:
            line += f"  {(now - self._first[0]) * (count - done) / (done - self._first[1]):.0f} s left"
        print(f"\r{line:{self._width}}" if self._rewrites else line, end="" if self._rewrites else "\n", file=sys.stderr, flush=True)
        self._due, self._width = now + (0.2 if self._rewrites else 5), max(self._width, len(line))

    def __enter__(self) -> "Progress":  # noqa: PYI034 (Python 3.10 has no Self)
        return self

    def __exit__(self, *_: object) -> None:
        if self._rewrites and self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
