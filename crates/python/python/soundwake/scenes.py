"""Turns paths, dicts and arrays into the text and the files that the library reads. All checks are the library's."""

import contextlib
import hashlib
import io
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .errors import SceneError

SceneLike = str | os.PathLike[str] | Mapping[str, Any]


class Source:
    """A scene for a run into `out`. Arrays that stand for files are kept there, so that its `scene.yaml` repeats the run."""

    def __init__(self, scene: SceneLike, changes: Mapping[str, Any] | None, out: Path) -> None:
        self._inputs = out / "inputs"
        self._made: list[Path] = []
        self.path, self.text = Path(scene if not isinstance(scene, Mapping) else "scene"), None
        try:
            if isinstance(scene, Mapping):
                self.text = json.dumps(self.plain(scene, ""), indent=1, ensure_ascii=False)
            self.assignments = [self.assignment(key, self.plain(value, key)) for key, value in (changes or {}).items()]
        except SceneError:
            self.discard()
            raise

    @staticmethod
    def assignment(key: str, value: Any) -> str:
        """`KEY=VALUE`, for a plain value."""
        return f"{key}={json.dumps(value, ensure_ascii=False)}"

    def plain(self, value: Any, key: str) -> Any:
        """What JSON can hold of the value at a dotted path."""
        if isinstance(value, os.PathLike):
            return str(Path(value).absolute())
        if value is None or isinstance(value, str | bool | int | float):
            return value
        # Users name their probes, so one may be called `file`.
        if key.lower().endswith(".file") and not key.lower().endswith((".points.file", ".rows.file")):
            return self._file(value, key)
        prefix = f"{key}." if key else ""
        if isinstance(value, Mapping):
            return {str(name): self.plain(item, f"{prefix}{name}") for name, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [self.plain(item, f"{prefix}{index}") for index, item in enumerate(value)]
        if hasattr(value, "__array__") and np.asarray(value).dtype.kind in "biufU":
            return np.asarray(value).tolist()
        raise _unfit(key, f"a scene cannot hold this {type(value).__name__}", "give numbers, texts, lists, dicts or real arrays")

    def _file(self, value: Any, key: str) -> str:
        content = io.BytesIO()
        try:
            np.save(content, np.ascontiguousarray(value), allow_pickle=False)
        except (TypeError, ValueError) as error:
            raise _unfit(key, "this is neither a path nor an array of numbers", "give one of those") from error
        # Named by its content, it can never replace another.
        path = self._inputs / f"{hashlib.sha256(content.getbuffer()).hexdigest()[:16]}.npy"
        if not path.exists() or path.stat().st_size != content.tell():
            self._made += [*reversed([folder for folder in path.parents if not folder.exists()]), path]
            self._inputs.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.getbuffer())
        return str(path)

    def discard(self) -> None:
        """Takes back the files that it made, for a scene that was refused."""
        for path in reversed(self._made):
            with contextlib.suppress(OSError):
                (path.rmdir if path.is_dir() else path.unlink)()


def _unfit(key: str, cause: str, cure: str) -> SceneError:
    return SceneError(f"{key}: {cause}\n  help: {cure}", key, cause, cure)
