import gc
import json
import os
import pickle
import signal
import subprocess
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
import soundwake


def test_traces_are_those_of_the_command_bit_for_bit(root, command):
    # CI names the binary that cargo built, which shares no code path with the package's script.
    built = os.environ.get("SOUNDWAKE_COMMAND")
    for number, (name, spacing) in enumerate([("rigid/receding", 0.1), ("3d/sphere_hard", 0.16)]):
        file = root / f"tests/reference/{name}.yaml"
        arguments = ["run", file, "--out", f"theirs{number}", "--set", f"grid.spacing={spacing}"]
        done = subprocess.run([built, *arguments], check=False) if built else command(*arguments)
        assert done.returncode == 0
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            results = soundwake.run(file, f"ours{number}", set={"grid.spacing": spacing}, threads=1)
        assert (results.path / "probes.csv").read_bytes() == Path(f"theirs{number}/probes.csv").read_bytes()
        rows = Path(f"theirs{number}/probes.csv").read_text().splitlines()[1:]
        assert list(results.probes["a"]) == [float(row.split(",")[1]) for row in rows]
        assert np.array_equal(soundwake.open(f"theirs{number}").probes["a"], results.probes["a"])


def test_the_command_has_its_exit_statuses(command):
    assert command("--version").stdout.split() == ["soundwake", soundwake.__version__]
    assert [command(*arguments).returncode for arguments in (["new"], ["run", "none.yaml"], ["jump"])] == [0, 2, 2]


def test_a_bad_scene_names_the_key_and_the_cure_and_writes_nothing(scene):
    scene["media"] = [{"type": "map", "file": np.full((4, 4), 9.0), "property": "speed"}]
    with pytest.raises(soundwake.SceneError, match="radious") as caught:
        soundwake.run(scene, "deep/out", set={"obstacles.0.shape": {"type": "circle", "radious": 1}})
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.key == "obstacles.0.shape.radious" and "`radius`" in error.cure
    assert not list(Path().iterdir())


@pytest.mark.parametrize("value", [float("nan"), float("inf"), -1, 1j, object(), np.ones(5), "\0", 10**400, {1: 2}])
def test_any_bad_value_is_a_scene_error(scene, value):
    scene["medium"]["speed"] = value
    with pytest.raises(soundwake.SceneError):
        soundwake.run(scene)


def test_warnings_point_at_the_caller_and_can_be_errors(scene):
    with pytest.warns(soundwake.SceneWarning, match="cells thick") as caught:
        soundwake.run(scene, set={"domain.pml.thickness": 0.3})
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(soundwake.SceneWarning, match="too faint"):
        soundwake.run(scene, set={"grid.precision": "single", "sources.0.amplitude": 1e-40})
    with warnings.catch_warnings(), pytest.raises(soundwake.SceneWarning):
        warnings.simplefilter("error")
        soundwake.run(scene, set={"domain.pml.thickness": 0.3, "time.end": 1e4})


def test_results_are_not_replaced_unasked(scene):
    soundwake.run(scene, "out")
    with pytest.raises(soundwake.RunError, match="overwrite=True"):
        soundwake.run(scene, "out")
    assert soundwake.run(scene, "out", set={"time.end": 0.1}, overwrite=True).probes["time"][-1] == 0.1


def test_a_temporary_folder_lasts_as_long_as_its_results(scene):
    scene["outputs"].append({"type": "npy", "every": 0.4})
    results = soundwake.run(scene)
    path, frames = results.path, results.frames
    del results
    gc.collect()
    assert frames["pressure"].shape == (3, 40, 60)
    del frames
    gc.collect()
    assert not path.exists()


def test_arrays_stand_for_files(scene, command):
    times, angles = np.linspace(0, 0.8, 200), np.linspace(0, 2 * np.pi, 60, endpoint=False)
    tables = {
        "sources.0.signal": ("samples", np.column_stack([times, np.sin(20 * times) * np.sin(np.pi * times / 0.8) ** 2])),
        "obstacles.0.shape": ("polygon", 0.5 * np.array([np.cos(angles), np.sin(angles)], np.float32).T),
        "sources.0.motion": ("waypoints", np.array([[0, -1, 0], [1, -2, 0]])),
    }
    x, y = np.meshgrid(np.linspace(-3, 3, 60), np.linspace(-2, 2, 40))
    maps = {"media.0": 10 + np.exp(-(x**2) - (y - 1) ** 2), "initial.0": np.exp(-4 * (x + 2) ** 2 - 4 * y**2)}
    direct = {key: {"type": kind, "file": array} for key, (kind, array) in tables.items()}
    direct |= {key: {"type": "map", "file": array} for key, array in maps.items()}
    direct["media.0"]["property"] = "speed"
    from_files = {key: plugin | {"file": Path(key + (".npy" if key in maps else ".csv"))} for key, plugin in direct.items()}
    for key, plugin in from_files.items():
        (np.save if key in maps else np.savetxt)(plugin["file"], direct[key]["file"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        ours, theirs = soundwake.run(scene, "out", set=direct), soundwake.run(scene, set=from_files)
    assert np.array_equal(ours.probes["a"], theirs.probes["a"]) and ours.probes["a"].any()
    assert command("run", "out/scene.yaml", "--out", "again").returncode == 0
    assert np.array_equal(soundwake.open("again").probes["a"], ours.probes["a"])
    with pytest.raises(soundwake.SceneError, match="not finite"):
        soundwake.run(scene, set={"sources.0.signal": {"type": "samples", "file": np.full((3, 2), np.nan)}})


def test_ctrl_c_from_a_thread_that_ran_meanwhile_leaves_a_checkpoint(scene):
    def interrupt():
        while not Path("out/probes.csv").exists():
            threading.Event().wait(0.01)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        soundwake.run(scene, "out", set={"time.end": 3000})
    summary = json.loads(Path("out/summary.json").read_text())
    assert not summary["completed"]
    end = {"time.end": summary["steps"] * summary["time_step"] + 0.5}
    assert np.array_equal(soundwake.run(scene, "out", set=end, resume=True).probes["b"], soundwake.run(scene, set=end).probes["b"])


def test_progress_is_shown_after_a_while(capsys, monkeypatch):
    clock = iter([0, 0.5, 2])
    monkeypatch.setattr("soundwake.waiting.time", type("Time", (), {"monotonic": lambda: next(clock)}))
    with soundwake.waiting.Progress("step", True) as progress:
        progress.show(10, 100)
        progress.show(40, 100)
    assert capsys.readouterr().err == " 40%  step 40 of 100  3 s left\n"


@pytest.mark.parametrize("name", ["scene", "solid"])
def test_a_stepped_run_shows_its_field_and_gives_the_same_results(name, request):
    scene = request.getfixturevalue(name)
    with soundwake.Simulation(scene) as simulation:
        assert simulation.step == 0 and not simulation.field()["pressure"].any()
        assert simulation.advance(30) and simulation.step == 30
        time, field = simulation.time, simulation.field()
        assert simulation.advance(until=0.6) and 0 <= simulation.time - 0.6 < simulation.time_step
        assert simulation.field("psi", pml=True)["psi"].size > field["pressure"].size
        for arguments, phrase in ({"quantity": "heat"}, "pressure"), ({"level": 1}, "no level"), ({"quantity": "velocity"}, "potential"):
            with pytest.raises(ValueError, match=phrase):
                simulation.field(**arguments)
        while simulation.advance(17):
            pass
        assert simulation.step == simulation.steps and simulation.field()["pressure"].any()
        stepped = simulation.finish()
    whole = soundwake.run(scene, set={"outputs.1": {"type": "npy", "every": time}})
    assert np.array_equal(stepped.probes["a"], whole.probes["a"])
    assert field.dims == whole.frames.dims[1:] and np.array_equal(field["x"], whole.frames["x"])
    assert np.allclose(field["pressure"], whole.frames["pressure"][1], rtol=0, atol=1e-10 * field["pressure"].max())


def test_a_stepped_run_that_is_closed_or_forgotten_can_be_resumed(scene):
    with soundwake.Simulation(scene, "out") as simulation:
        simulation.advance(20)
    with pytest.raises(soundwake.RunError, match="ended"):
        simulation.advance()
    soundwake.Simulation(scene, "out", resume=True).advance(20)
    gc.collect()
    assert soundwake.open("out").summary["steps"] == 41
    assert np.array_equal(soundwake.run(scene, "out", resume=True).probes["a"], soundwake.run(scene).probes["a"])
