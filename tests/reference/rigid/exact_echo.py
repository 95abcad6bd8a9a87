"""Grid-free traces of Ricker sources beside bodies in uniform motion, in the potential formulation and without the bodies' own sound.

On a `rigid` wall the potential meets the `zero_flux` condition. It is driven by the signal's integral. The pressure is its time derivative.

usage: exact_echo.py SCENE.yaml OUT.csv
"""
import copy
import sys
from pathlib import Path

import numpy as np
import yaml

sys.path.append(str(Path(__file__).resolve().parents[1]))
import exact


def ricker_integral(spec, t):
    return (t - spec["delay"]) * np.exp(-((np.pi * spec["frequency"] * (t - spec["delay"])) ** 2))


exact.signal = ricker_integral


def solve(scene):
    scene = copy.deepcopy(scene)
    for body in scene["obstacles"]:
        if body["boundary"]["type"] == "rigid":
            body["boundary"] = {"type": "zero_flux"}
    probes = next(o for o in scene["outputs"] if o["type"] == "probes")
    points = np.array(list(probes["points"].values()), float)
    times = np.arange(round(scene["time"]["end"] / probes["every"]) + 1) * probes["every"]
    step = 1e-5 * scene["time"]["end"]
    _, potential, misfit = exact.solve(scene, points, np.r_[times + step, times - step])
    return times, np.subtract(*np.split(potential, 2)) / (2 * step), misfit


if __name__ == "__main__":
    scene = yaml.safe_load(Path(sys.argv[1]).read_text())
    times, p, misfit = solve(scene)
    names = next(o for o in scene["outputs"] if o["type"] == "probes")["points"]
    np.savetxt(sys.argv[2], np.c_[times, p], fmt="%.9g", delimiter=",", header=",".join(["time", *names]), comments="")
    print(f"{sys.argv[1]}: boundary misfit {misfit:.1e}, peak {np.abs(p).max():.3g}")
