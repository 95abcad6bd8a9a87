"""The Rust part. Its work goes on in other threads, and tells of itself through events in JSON."""

from pathlib import Path

from .scenes import Source

VERSION: str

def command(arguments: list[str]) -> int: ...

class Run:
    def __init__(self, source: Source, out: Path, threads: int, overwrite: bool, resume: bool, is_stepped: bool) -> None: ...
    def next_event(self) -> str | None:
        """Waits briefly for an event: `checked`, then `held` at each stop of a stepped run, and last `ended`."""
    def step(self) -> int: ...
    def advance(self, step: int) -> None: ...
    def release(self) -> None:
        """Lets a stepped run go to its end."""
    def stop(self) -> None: ...
    def read(self, quantity: str, level: int | None, with_pml: bool) -> tuple[str, bytearray]:
        """While it is held: the coordinates in JSON, and the values as doubles."""

class Sweep:
    def __init__(self, source: Source, variations: list[str], out: Path, threads: int, overwrite: bool) -> None: ...
    def next_event(self) -> str | None:
        """Waits briefly for an event: `run` as each ends, and last `ended`."""
    def stop(self) -> None: ...
