"""Writes the exact traces of wedge, impedance_ground and source_on_wall, from their fields at each frequency.

Run it in this folder. It needs numpy, scipy and pyyaml.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from scipy.special import h1vp, hankel1, jv, jvp

Scene = dict[str, Any]
Point = list[float]


def free_field(k: complex, source: Point, probe: Point) -> complex:
    return 0.25j * hankel1(0, k * np.hypot(probe[0] - source[0], probe[1] - source[1]))


def wedge(scene: Scene, k: complex, source: Point, probe: Point) -> complex:
    """Macdonald's series. The body fills x > 0, y < 0."""
    opening = 1.5 * np.pi
    (r, a), (s, b) = sorted((np.hypot(x, y), np.arctan2(y, x) % (2 * np.pi)) for x, y in (source, probe))
    order = np.arange(200) * np.pi / opening
    with np.errstate(all="ignore"):
        terms = jv(order, k * r) * hankel1(order, k * s) * np.cos(order * a) * np.cos(order * b)
    return 0.5j * np.pi / opening * (2 * np.nansum(terms) - terms[0])


def impedance_ground(scene: Scene, k: complex, source: Point, probe: Point) -> complex:
    """The reflection as an integral over plane waves. The ground is at y = 0."""
    admittance = 1 / scene["domain"]["sides"]["bottom"]["impedance"]
    height, step = source[1] + probe[1], k.imag / 4
    along = np.arange(step / 2, abs(k) + 30 / height, step)
    up = np.sqrt(k * k - along**2)
    reflected = (up - k * admittance) / (up + k * admittance) * np.exp(1j * up * height) / up
    return free_field(k, source, probe) + 0.5j / np.pi * step * np.sum(reflected * np.cos(along * (probe[0] - source[0])))


def source_on_wall(scene: Scene, k: complex, source: Point, probe: Point) -> complex:
    """The modes of a rigid circle about the origin."""
    radius = scene["obstacles"][0]["shape"]["radius"]
    near, far = sorted([np.hypot(*source), np.hypot(*probe)])
    order = np.arange(80)
    with np.errstate(all="ignore"):
        standing = jv(order, k * near) - jvp(order, k * radius) / h1vp(order, k * radius) * hankel1(order, k * near)
        terms = standing * hankel1(order, k * far) * np.cos(order * (np.arctan2(*probe) - np.arctan2(*source)))
    return 0.25j * (2 * np.nansum(terms) - terms[0])


def write(field: Callable[[Scene, complex, Point, Point], complex]) -> None:
    scene = yaml.safe_load(Path(f"{field.__name__}.yaml").read_text())
    source, output, end = scene["sources"][0], scene["outputs"][0], scene["time"]["end"]
    rows = round(end / output["every"]) + 1
    # A complex frequency damps what would wrap round in time.
    times, decay = np.arange(4 * rows) * output["every"], 2.5 / end
    square = (np.pi * source["signal"]["frequency"] * (times - source["signal"]["delay"])) ** 2
    spectrum = np.fft.rfft((1 - 2 * square) * np.exp(-square - decay * times)).conj()
    frequencies = np.fft.rfftfreq(len(times), output["every"])
    heard = frequencies < 4.5 * source["signal"]["frequency"]
    wavenumbers = (2 * np.pi * frequencies[heard] + 1j * decay) / scene["medium"]["speed"]
    columns = [times[:rows]]
    for probe in output["points"].values():
        response = np.zeros_like(spectrum)
        response[heard] = [field(scene, k, source["position"], probe) for k in wavenumbers]
        columns.append((np.fft.irfft((response * spectrum).conj()) * np.exp(decay * times))[:rows])
    titles = ",".join(["time", *output["points"]])
    np.savetxt(f"{field.__name__}.csv", np.transpose(columns), "%.8g", ",", header=titles, comments="")


if __name__ == "__main__":
    for case in (wedge, impedance_ground, source_on_wall):
        write(case)
