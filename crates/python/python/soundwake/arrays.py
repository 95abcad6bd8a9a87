"""NumPy arrays by name, with their coordinates."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Arrays(Mapping[str, Array]):
    """Arrays by name. `coords` has the coordinates, which can be looked up by name too.

    Each array is indexed by `dims`, and a vector then by its component. A large one is read when it is first asked for.
    """

    def __init__(
        self,
        coords: Mapping[str, Array],
        values: Mapping[str, Array | Callable[[], Array]],
        attrs: Mapping[str, Any] | None = None,
    ) -> None:
        self.coords, self.dims, self.attrs = dict(coords), tuple(coords), dict(attrs or {})
        self._all = {**coords, **values}

    def __getitem__(self, name: str) -> Array:
        if name not in self._all:
            raise KeyError(f"there is no {name!r}; the choices are {list(self)}")
        array = self._all[name]
        if callable(array):
            array = self._all[name] = array()
        return array

    def __contains__(self, name: object) -> bool:
        return name in self._all

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}: {len(values)}" for name, values in self.coords.items())
        return f"<Arrays ({sizes}) {[name for name in self if name not in self.coords]}>"

    def to_xarray(self) -> Any:
        """The same as an `xarray.Dataset`."""
        try:
            import xarray
        except ImportError as error:
            raise ImportError("to_xarray() needs xarray; install it with `pip install xarray`") from error
        dims = (*self.dims, "component")
        values = {name: (dims[: self[name].ndim], self[name]) for name in self if name not in self.coords}
        return xarray.Dataset(values, self.coords, self.attrs)
