"""Runs soundwake and Devito side by side, and prints the table of docs/performance.md.

    cargo build --release && pip install -r benches/requirements.txt && python benches/compare.py [ROW ...]

Each time is the median of alternating runs on 2 threads. Ours is `seconds.total`; Devito's is its time loop alone.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = ROOT / "tests/reference"
CIRCLE = REFERENCE / "circle_soft.yaml"
SPHERE = REFERENCE / "3d/sphere_soft.yaml"
MOVING_SPHERE = REFERENCE / "3d/approaching_soft.yaml"
FREE_FIELD = REFERENCE / "3d/free_field.yaml"
NO_CHECKPOINT = "checkpoint.enabled=false"
EVERYWHERE = "initial=[{type: formula, pressure: sin(x) * sin(y)}]"
LAUNCHER = "mpirun.mpich", "-launcher", "fork", "-hosts", "127.0.0.1", "-iface", "lo"
MILLION_CELLS = "grid.spacing=0.014"
TWO_LEVELS = "grid.spacing=0.1", "grid.refinement.levels=2"

Row = tuple[str, str]


@dataclass
class Result:
    seconds: float
    updates: float
    error: float = math.nan
    steps: int = 0
    cells: int = 0
    peak_bytes: int = 0
    regrid_share: float = 0.0

    @property
    def rate(self) -> float:
        """Millions of cell updates a second."""
        return self.updates / self.seconds / 1e6


def ours(scene: Path, *assignments: str, threads: int = 2, exact: str = "", ranks: int = 1) -> Callable[[], Result]:
    def run() -> Result:
        with tempfile.TemporaryDirectory() as out:
            command = [str(ROOT / "target/release/soundwake"), "run", str(scene), "--out", out, "--quiet"]
            command = [*LAUNCHER, "-n", str(ranks), *command] if ranks > 1 else command
            command += ["--threads", str(threads), *(part for text in assignments for part in ("--set", text))]
            _, status, usage = os.wait4(subprocess.Popen(command, stderr=subprocess.DEVNULL).pid, 0)
            if status:
                sys.exit(f"this failed: {subprocess.list2cmdline(command)}")
            summary = json.loads(Path(out, "summary.json").read_text())
            seconds = summary["seconds"]
            result = Result(seconds["total"], summary["cell_updates"], steps=summary["steps"])
            result.cells, result.peak_bytes = summary["peak_cells"], usage.ru_maxrss * 1024
            result.regrid_share = seconds["regrid"] / seconds["total"]
            if exact:
                files = Path(out, "probes.csv"), REFERENCE / f"{exact}.csv"
                traces, truth = (np.loadtxt(file, delimiter=",", skiprows=1)[:, 1:] for file in files)
                result.error = float(np.linalg.norm(traces - truth) / np.linalg.norm(truth))
            return result

    return run


def devito(spacing: float, *options: str, scene: Path = CIRCLE) -> Callable[[], Result]:
    def run() -> Result:
        peer = ROOT / "benches" / ("devito_peer3d.py" if scene.parent.name == "3d" else "devito_peer.py")
        command = [sys.executable, str(peer), str(scene), "--spacing", str(spacing)]
        environment = os.environ | {"DEVITO_LANGUAGE": "openmp", "OMP_NUM_THREADS": "2"}
        printed = subprocess.check_output([*command, "--repeat", "1", *options], env=environment)
        report = json.loads(printed.splitlines()[-1])
        return Result(report["seconds"], report["cells"] * report["steps"], report["error"])

    return run


def alternate(rounds: int, *programs: Callable[[], Result]) -> list[Result]:
    """For each program, its run of median time."""
    runs = zip(*([program() for program in programs] for _ in range(rounds)), strict=True)
    medians = []
    for results in runs:
        middle = statistics.median_low(result.seconds for result in results)
        medians.append(next(result for result in results if result.seconds == middle))
    return medians


def time_to_error(rounds: int, name: str, goal: str, wall: str, spacing: float) -> Row:
    tuned = ROOT / f"benches/scenes/{Path(name).name}_{goal}.yaml"
    peer = devito(spacing, "--wall", wall, scene=REFERENCE / f"{name}.yaml")
    us, them = alternate(rounds, ours(tuned, exact=name), peer)
    detail = f"{us.seconds:.3f} s at error {us.error:.1e}, against {them.seconds:.2f} s at {them.error:.1e}"
    label = f"`{name}` to error {goal}, against Devito's `{wall}` wall in f32"
    return label, f"{them.seconds / us.seconds:.0f}× sooner ({detail})"


def accuracy(rounds: int) -> Iterator[Row]:
    # Devito's spacings are the coarsest found to reach each error.
    for goal, wall, spacing in (("1e-2", "mask", 0.019), ("1e-3", "cut", 0.0265)):
        yield time_to_error(2 * rounds - 1, "circle_soft", goal, wall, spacing)


def accuracy_3d(rounds: int) -> Iterator[Row]:
    for name, goal, wall in (("3d/sphere_soft", "2e-3", "cut"), ("3d/approaching_soft", "1.5e-2", "mask")):
        yield time_to_error(rounds, name, goal, wall, 0.04)


def throughput(rounds: int) -> Iterator[Row]:
    for spacing in (0.0125, 0.007):
        us, them = alternate(rounds, ours(CIRCLE, f"grid.spacing={spacing}"), devito(spacing, "--dtype", "float64"))
        label = f"cell updates a second at h = {spacing}, against Devito in f64"
        yield label, f"{us.rate / them.rate:.1f}× ({us.rate:.0f} against {them.rate:.0f} million)"


def throughput_3d(rounds: int) -> Iterator[Row]:
    single = "grid.precision=single", NO_CHECKPOINT
    hum = "initial=[{type: formula, pressure: 1e-12 * sin(x) * sin(y)}]"
    *runs, them = alternate(rounds, ours(FREE_FIELD, *single), ours(FREE_FIELD, *single, hum), devito(0.04, scene=FREE_FIELD))
    for us, how in zip(runs, ("", ", with no cell skipped"), strict=True):
        label = f"cell updates a second in `3d/free_field`, both in f32{how}"
        yield label, f"{us.rate / them.rate:.1f}× ({us.rate:.0f} against {them.rate:.0f} million)"


def ratio(label: str, rounds: int, top: Callable[[], Result], bottom: Callable[[], Result]) -> Row:
    first, second = alternate(rounds, top, bottom)
    return label, f"{first.seconds / second.seconds:.2f}× ({first.seconds:.2f} s against {second.seconds:.2f} s)"


def motion(rounds: int) -> Iterator[Row]:
    for wall in ("soft", "hard"):
        scene = REFERENCE / f"approaching_{wall}.yaml"
        resting = ours(scene, "obstacles.0.motion=null")
        yield ratio(f"time of `approaching_{wall}`, against the same at rest", 3 * rounds, ours(scene), resting)


def potential(rounds: int) -> Iterator[Row]:
    scene = REFERENCE / "rigid/approaching.yaml"
    resting = ours(scene, "obstacles.0.motion=null")
    yield ratio("time of `rigid/approaching`, against the same at rest", rounds, ours(scene), resting)


def motion_3d(rounds: int) -> Iterator[Row]:
    for name in ("3d/approaching_soft", "rigid/approaching_3d"):
        runs = (ours(REFERENCE / f"{name}.yaml", NO_CHECKPOINT, *more) for more in ([], ["obstacles.0.motion=null"]))
        yield ratio(f"time of `{name}`, against the same at rest", rounds, *runs)


def implicit(rounds: int) -> Iterator[Row]:
    runs = (ours(CIRCLE, "time.step=0.0015", f"time.scheme={scheme}") for scheme in ("implicit", "explicit"))
    yield ratio("time of implicit against explicit, at the same step", rounds, *runs)


def refinement(rounds: int) -> Iterator[Row]:
    for name in ("circle_soft", "pulse_soft"):
        scene = REFERENCE / f"{name}.yaml"
        fine, flat = alternate(3 * rounds, ours(scene, *TWO_LEVELS), ours(scene))
        label = f"`{name}` with two levels, against uniform"
        yield f"{label}: time per leaf cell update", f"{flat.rate / fine.rate:.2f}×"
        yield f"{label}: time", f"{fine.seconds / flat.seconds:.2f}× ({fine.seconds:.2f} s)"
        yield f"`{name}` with two levels: share of tagging and regridding", f"{fine.regrid_share:.0%}"
    # Skipped cells count as updates, and the uniform grid skips more. A faint pressure everywhere keeps all active.
    hum = "initial.1={type: gaussian, position: [0, 0], variance: 1e4, amplitude: 1e-30}"
    fine, flat = alternate(3 * rounds, ours(scene, hum, *TWO_LEVELS), ours(scene, hum))
    yield f"{label}: time per leaf cell update, with no cell skipped", f"{flat.rate / fine.rate:.2f}×"


def thin_interface(rounds: int) -> Iterator[Row]:
    thin = "obstacles.0.interface_width=0.01"
    refined = ours(CIRCLE, thin, "grid.refinement={levels: 3, sensors: [interface]}", exact="circle_soft")
    # Early on most of the grid is silent and skipped, so this understates the uniform run's time.
    short, long = (ours(CIRCLE, thin, "grid.spacing=0.003125", f"time.end={end}") for end in (0.01, 0.3))
    us, first, second = alternate(rounds, refined, short, long)
    whole = (second.seconds - first.seconds) / (second.steps - first.steps) * us.steps
    detail = f"{us.seconds:.1f} s at error {us.error:.1e}, against {whole:.0f} s projected from t = 0.01 to 0.3"
    yield "ε = 0.01 with three levels, against uniform", f"{whole / us.seconds:.0f}× faster ({detail})"


def threads(rounds: int) -> Iterator[Row]:
    runs = (ours(CIRCLE, MILLION_CELLS, threads=count) for count in (1, 2))
    yield ratio("time on 1 thread against 2, at 1 million cells", rounds, *runs)


def threads_3d(rounds: int) -> Iterator[Row]:
    runs = (ours(SPHERE, NO_CHECKPOINT, threads=count) for count in (1, 2))
    yield ratio("time of `3d/sphere_soft` on 1 thread against 2", rounds, *runs)


def outputs(rounds: int) -> Iterator[Row]:
    full = ours(CIRCLE, MILLION_CELLS, "outputs.1={type: vtk, every: 0.0526}", "outputs.2={type: energy, every: 0.01}")
    label = "time with 20 frames, probes and the ledger at 100 times, against none"
    yield ratio(label, 3 * rounds, full, ours(CIRCLE, MILLION_CELLS, "outputs=[]"))


def memory(_: int) -> Iterator[Row]:
    for scheme, end in (("explicit", 1.0), ("implicit", 0.05)):
        run = ours(CIRCLE, "grid.spacing=0.007", f"time.scheme={scheme}", f"time.end={end}", EVERYWHERE)()
        yield f"peak memory per cell, {scheme}, 4 million cells", f"{run.peak_bytes / run.cells:.0f} bytes"


def scaling(rounds: int) -> Iterator[Row]:
    filled = "initial=[{type: gaussian, position: [0, 0], variance: 4}]"

    def grids(spacing: float) -> Iterator[Callable[[], Result]]:
        return (ours(CIRCLE, filled, f"grid.spacing={h}", f"time.end={h * 20}") for h in (spacing, spacing / 10**0.5))

    crowd = (ours(CIRCLE, filled, MILLION_CELLS, "time.end=0.2", f"obstacles={bodies(count)}") for count in (10, 100))
    for label, programs in (
        ("10 million cells against 1 million", grids(0.014)),
        ("40 million cells against 4 million", grids(0.007)),
        ("100 moving bodies against 10", crowd),
    ):
        small, large = alternate(rounds, *programs)
        time = large.seconds / large.steps / (small.seconds / small.steps)
        yield label, f"{time:.1f}× the time per step, {large.peak_bytes / small.peak_bytes:.1f}× the memory"


def scaling_3d(rounds: int) -> Iterator[Row]:
    grids = ((f"grid.spacing={h}", f"time.end={h * 3}") for h in (0.04, 0.04 / 10 ** (1 / 3)))
    small, large = alternate(rounds, *(ours(FREE_FIELD, EVERYWHERE, NO_CHECKPOINT, *grid) for grid in grids))
    time = large.seconds / large.steps / (small.seconds / small.steps)
    yield f"3D: {large.cells / 1e6:.0f} million cells against {small.cells / 1e6:.1f} million", f"{time:.1f}× the time per step"


def bodies(count: int) -> str:
    body = {"shape": {"type": "circle", "radius": 0.15}, "boundary": "sound_soft"}
    motion = {"type": "linear", "velocity": [1, 0]}
    places = ([0.9 * (number % 10) - 4.2, 0.9 * (number // 10) - 4.1] for number in range(count))
    return json.dumps([body | {"motion": motion, "position": place} for place in places])


def write_sphere(path: Path, radius: float, parallels: int) -> None:
    round_about, polar = np.pi / parallels * np.indices((2 * parallels + 1, parallels + 1))
    points = np.stack([np.cos(polar), np.sin(polar) * np.cos(round_about), np.sin(polar) * np.sin(round_about)], axis=2)
    numbers: np.ndarray = 1 + np.arange(polar.size).reshape(polar.shape)
    quads = np.stack([numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]], axis=2)
    with path.open("w") as file:
        np.savetxt(file, radius * points.reshape(-1, 3), "v %.9f %.9f %.9f")
        np.savetxt(file, quads.reshape(-1, 4), "f %d %d %d %d")


def space(rounds: int) -> Iterator[Row]:
    us, them = alternate(rounds, ours(SPHERE), devito(0.04, "--dtype", "float64", scene=SPHERE))
    label = "3D: cell updates a second in `3d/sphere_soft`, against Devito in f64"
    yield label, f"{us.rate / them.rate:.1f}× ({us.rate:.0f} against {them.rate:.0f} million)"
    grids = ("grid={spacing: 0.16, refinement: {levels: 2}}", "grid.spacing=0.04")
    fine, flat = alternate(rounds, *(ours(SPHERE, grid, "domain.pml.thickness=0.96", exact="3d/sphere_soft") for grid in grids))
    detail = f"{fine.seconds:.1f} s at error {fine.error:.2e}, against {flat.seconds:.1f} s at {flat.error:.2e}"
    yield "3D: the same with two levels, against uniform: time", f"{fine.seconds / flat.seconds:.2f}× ({detail})"
    with tempfile.TemporaryDirectory() as folder:
        write_sphere(Path(folder, "sphere.obj"), 0.8, 160)
        scene, mesh = MOVING_SPHERE, f"obstacles.0.shape={{type: mesh, file: {folder}/sphere.obj}}"
        yield ratio("3D: time of `3d/approaching_soft` with a mesh of 100,000 triangles, against its sphere", rounds, ours(scene, mesh), ours(scene))
    full = EVERYWHERE, NO_CHECKPOINT, "time.end=0.02"
    large = ours(SPHERE, *full, "grid.spacing=0.0145", "domain.pml.thickness=0.66", "domain.x=[-3.6, 3.6]")()
    label = f"3D: peak memory per cell, explicit, {large.cells / 1e6:.0f} million cells, half of them in the PML"
    yield label, f"{large.peak_bytes / large.cells:.0f} bytes"


def ranks(rounds: int) -> Iterator[Row]:
    """It needs MPICH and `--features mpi`. The launcher's peak memory is that of its largest rank."""
    cases: dict[str, tuple[Path, list[str]]] = {
        "30 million cells, all with sound": (ROOT / "benches/scenes/thirty_million_cells.yaml", []),
        "`3d/sphere_soft` at 31 million cells, as its sound spreads": (SPHERE, ["grid.spacing=0.022", "time.end=0.2"]),
        "`rigid/approaching_3d`, 7 million cells": (REFERENCE / "rigid/approaching_3d.yaml", []),
        "`circle_soft`, 1 million cells": (CIRCLE, [MILLION_CELLS]),
        "`scenes/moving_star.yaml`, 0.3 million cells and a report": (ROOT / "scenes/moving_star.yaml", []),
    }
    for label, (scene, assignments) in cases.items():
        assignments.append("checkpoint.every=1e9")  # Only the last one, however long the run takes.
        alone, shared = alternate(rounds, ours(scene, *assignments), ours(scene, *assignments, threads=1, ranks=2))
        speed = f"{alone.seconds / shared.seconds:.2f}× the speed ({shared.seconds:.1f} s against {alone.seconds:.1f} s)"
        memory = f"{shared.peak_bytes / alone.peak_bytes:.2f}× the memory ({shared.peak_bytes / 1e6:.0f} MB)"
        yield f"2 ranks: {label}", f"{speed}, {memory}"


ROWS = [accuracy, throughput, motion, potential, implicit, refinement, thin_interface, threads, outputs, memory, scaling]
ROWS += [accuracy_3d, throughput_3d, motion_3d, threads_3d, scaling_3d, space]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    names = [row.__name__ for row in (*ROWS, ranks)]
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(names)} (default: all but ranks)")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each program per row (default: 3)")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(names):
        parser.error(f"there is no row {unknown.pop()}; choose from {', '.join(names)}")
    print("| on 2 threads | measured |\n|---|---|")
    for row in (*ROWS, ranks):
        if row.__name__ in arguments.rows or (not arguments.rows and row in ROWS):
            for cells in row(arguments.rounds):
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
