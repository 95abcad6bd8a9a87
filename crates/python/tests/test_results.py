import re
from pathlib import Path

import numpy as np
import pytest
import soundwake


def test_every_result_is_an_array_with_its_coordinates(solid):
    solid["outputs"][0]["points"]["=1,2"] = [0, 1, 0]
    solid["outputs"] += [
        {"type": "energy", "every": 0.1},
        {"type": "forces", "every": 0.1},
        {"type": "npy", "every": 0.4, "fields": ["pressure", "velocity"]},
        {"type": "spectrum", "frequencies": [3, 4], "slice": {"y": 0}},
        {"type": "levels"},
        {"type": "far_field", "frequencies": [4, 3], "angles": 8, "elevations_degrees": [0, 30, -10]},
    ]
    results = soundwake.run(solid, set={"time.end": 1.2, "domain.z": [-2, 2]})
    assert list(results.probes) == ["time", "a", "b", "=1,2"] and len(results.probes["a"]) == 121
    assert abs(results.energy["residual"]).max() < 1e-12 * results.energy["energy"].max()
    assert results.forces["0_fx"].any()
    assert results.frames["velocity"].shape == (4, 25, 25, 38, 3)
    assert results.spectrum.dims == ("frequency", "z", "x") and results.spectrum["phase"].shape == (2, 25, 38)
    tree = results.to_xarray()
    assert abs(tree["levels"]["peak"].max(["y", "z"]).idxmax() + 1) < 0.16
    row = np.loadtxt(results.path / "far_field.csv", delimiter=",", skiprows=1)[35]
    assert tree["far_field"]["amplitude"].sel(frequency=row[0], angle_degrees=row[1], elevation_degrees=row[4]) == row[2]


def test_what_is_missing_is_named(scene):
    results = soundwake.run(scene)
    with pytest.raises(FileNotFoundError, match="an output `energy`"):
        results.energy  # noqa: B018
    with pytest.raises(KeyError, match="choices"):
        results.probes["c"]
    with pytest.raises(FileNotFoundError, match="no results"):
        soundwake.open(".")


def test_a_sweep_gives_each_combination_and_goes_on_past_a_failure(scene):
    vary = {"obstacles.0.shape.radius": np.array([0.4, 0.6]), "obstacles.0.boundary": ["rigid", {"type": "sound_soft_sharp"}]}
    runs = soundwake.sweep(scene, vary, "out")
    assert [run.values["obstacles.0.shape.radius"] for run in runs] == [0.4, 0.4, 0.6, 0.6]
    assert np.array_equal(runs[3].results.probes["a"], soundwake.run(scene, set=runs[3].values).probes["a"])
    assert "sandbox" in runs._repr_html_()
    with pytest.raises(soundwake.SceneError, match="radius=-1"):
        soundwake.sweep(scene, {"obstacles.0.shape.radius": [0.4, -1]}, "none")
    assert not Path("none").exists()
    with pytest.raises(soundwake.SweepError, match="1 of 2 runs failed") as caught:
        soundwake.sweep(scene, {"time.solver.max_iterations": [1, 500]}, set={"time.scheme": "implicit", "time.step": 0.02})
    assert [run.status for run in caught.value.results] == ["failed", "done"]


def test_the_manual_runs_as_written_and_its_study_meets_the_published_values(root):
    names = {}
    for page in ("python.md", "study.md"):
        for block in re.findall(r"```python\n(.*?)```", (root / "docs" / page).read_text(), re.DOTALL):
            exec(block, names)  # noqa: S102
    ours = dict(zip(names["aspects"], names["strengths"], strict=True))
    # End-on, the value is that of tests/reference/3d/exact_spheroid.py.
    assert all(abs(ours[aspect] - value) < 0.3 for aspect, value in (names["published"] | {0: -69.17}).items())
    assert Path("target_strength.png").stat().st_size > 5000
