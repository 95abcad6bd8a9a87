"""What soundwake raises, and warns with."""

from typing import Any


class Error(Exception):
    """The base of soundwake's errors."""


class SceneError(Error, ValueError):
    """The scene is wrong. `key` is the dotted path of the place, `cause` what is wrong, and `cure` what to do."""

    def __init__(self, message: str, key: str = "", cause: str = "", cure: str = "") -> None:
        super().__init__(message)
        self.key, self.cause, self.cure = key, cause, cure


class RunError(Error, RuntimeError):
    """A run could not start in its folder, or failed on its way. What it wrote is readable."""


class SweepError(RunError):
    """Some runs of a sweep failed. `results` has all its runs."""

    def __init__(self, message: str, results: Any = None) -> None:
        super().__init__(message)
        self.results = results


class SceneWarning(UserWarning):
    """Something is allowed, but likely to spoil the results."""
