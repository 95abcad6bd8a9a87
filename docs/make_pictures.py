"""Runs the paper's scenes, draws the pictures of docs/paper.md, and prints its table.

    cargo build --release && pip install -r docs/requirements.txt && python docs/make_pictures.py [RESULTS]

Results that are already in RESULTS (default: out/paper) are reused.
"""

import json
import subprocess
import sys
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import vtk
import yaml
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image
from vtk.util.numpy_support import vtk_to_numpy

ROOT = Path(__file__).resolve().parent.parent
RESULTS = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "out/paper"
WALLS = ("soft", "hard")


def results(name: str) -> Path:
    folder = RESULTS / name
    if not (folder / "summary.json").exists():
        command = [ROOT / "target/release/soundwake", "run", ROOT / f"scenes/paper/{name}.yaml", "--out", folder]
        subprocess.run([*map(str, command), "--threads", "2", "--overwrite"], check=True)
    return folder


def frame(index: Path, time: float) -> Any:
    entry = next(e for e in ET.parse(index).iter("DataSet") if abs(float(e.attrib["timestep"]) - time) < 1e-9)
    reader = vtk.vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(index.parent / entry.attrib["file"]))
    reader.Update()
    return reader.GetOutput()


def cell_centres(data: Any) -> np.ndarray:
    centres = vtk.vtkCellCenters()
    centres.SetInputData(data)
    centres.Update()
    return vtk_to_numpy(centres.GetOutput().GetPoints().GetData())[:, :2]


def cell_values(data: Any, name: str) -> np.ndarray:
    return vtk_to_numpy(data.GetCellData().GetArray(name))


def raster(data: Any, name: str, pixels: int = 560) -> np.ndarray:
    """The mean of the cells in each pixel; a pixel inside a larger cell takes that cell's value."""
    left, right, bottom, top = data.GetBounds()[:4]
    x, y = cell_centres(data).T
    values, image = cell_values(data, name), np.zeros((pixels // 16,) * 2)
    for side in (pixels // 16, pixels // 8, pixels // 4, pixels // 2, pixels):
        bins: dict[str, Any] = {"bins": side, "range": [[bottom, top], [left, right]]}
        count, total = (np.histogram2d(y, x, weights=weights, **bins)[0] for weights in (None, values))
        coarser = np.kron(image, np.ones((side // len(image),) * 2))
        image = np.where(count > 0, total / np.maximum(count, 1), coarser)
    return image


def show(axes: Axes, image: np.ndarray, extent: Any, title: str, share: float = 99.7) -> None:
    limit = float(np.percentile(np.abs(image[np.isfinite(image)]), share))
    axes.imshow(image, origin="lower", extent=extent, cmap="RdBu_r", vmin=-limit, vmax=limit)
    axes.set(title=f"{title} (±{limit:.1g})", xticks=[], yticks=[])


def show_frame(axes: Axes, folder: Path, time: float, name: str, title: str) -> None:
    data = frame(folder / "fields.pvd", time)
    show(axes, raster(data, name), data.GetBounds()[:4], title, 99.7 if name == "pressure" else 99.99)
    if name == "pressure":
        axes.plot(*vtk_to_numpy(frame(folder / "fields_bodies.pvd", time).GetPoints().GetData()).T[:2], "k", lw=0.6)


def show_levels(axes: Axes, folder: Path, time: float) -> None:
    data = frame(folder / "fields.pvd", time)
    axes.imshow(raster(data, "level").round(), origin="lower", extent=data.GetBounds()[:4], cmap="Greys", vmin=0, vmax=4)
    for corners in vtk_to_numpy(frame(folder / "fields_patches.pvd", time).GetPoints().GetData()).reshape(-1, 4, 3):
        axes.fill(*corners.T[:2], fill=False, lw=0.15)
    axes.set(title=f"levels and patches, t = {time}", xticks=[], yticks=[])


def ledger(folder: Path) -> np.ndarray:
    return np.genfromtxt(folder / "energy.csv", delimiter=",", names=True)


def show_energy(axes: Axes, folder: Path) -> None:
    columns = ledger(folder)
    for name in ("energy", "physical_energy", "energy_level0", "physical_energy_level0"):
        axes.plot(columns["time"], columns[name], "--" if "physical" in name else "-", lw=1, label=name)
    axes.legend(fontsize=6, frameon=False)
    axes.set(title="energy against time", box_aspect=1)


def sheet(rows: int, columns: int) -> tuple[Figure, Any]:
    return plt.subplots(rows, columns, figsize=(2.5 * columns, 2.6 * rows), layout="constrained", squeeze=False)


def save(figure: Figure, name: str) -> None:
    path = ROOT / f"docs/pictures/{name}.png"
    figure.savefig(path, dpi=100)
    plt.close(figure)
    Image.open(path).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def pulse() -> None:
    folder, (figure, axes) = results("pulse_circle"), sheet(1, 5)
    for column, time in enumerate((4, 8, 13)):
        show_frame(axes[0, column], folder, time, "pressure", f"t = {time}")
    show_levels(axes[0, 3], folder, 8)
    show_energy(axes[0, 4], folder)
    save(figure, "pulse")
    early = ledger(folder)["energy"][:11]
    print(f"pulse_circle: the energy drifts {np.abs(early / early[0] - 1).max():.0e} up to t = 1")


def benchmark() -> None:
    sys.path.insert(0, str(ROOT / "tests/reference"))
    import exact

    times, (figure, axes) = np.array([0.2, 0.4, 0.6, 0.8]), sheet(2, 5)
    for row, wall in enumerate(WALLS):
        folder = results(f"benchmark_{wall}")
        frames = [frame(folder / "fields_uniform.pvd", time) for time in times]
        centres = cell_centres(frames[0]).reshape(200, 200, 2)[::2, ::2]
        wet = np.hypot(centres[..., 0], centres[..., 1]) > 1
        truth = exact.solve(yaml.safe_load((ROOT / f"scenes/paper/benchmark_{wall}.yaml").read_text()), centres[wet], times)[1]
        show_frame(axes[row, 0], folder, 0.8, "pressure", f"{wall}: pressure, t = 0.8")
        for column, data in enumerate(frames):
            error = np.full(wet.shape, np.nan)
            error[wet] = cell_values(data, "pressure").reshape(200, 200)[::2, ::2][wet] - truth[column]
            show(axes[row, column + 1], error, (-5, 5, -5, 5), f"error, t = {times[column]}", 100)
            relative = np.linalg.norm(error[wet]) / np.linalg.norm(truth[column])
            print(f"benchmark_{wall}: the field's error is {relative:.1e} at t = {times[column]}")
    save(figure, "benchmark")


def moving(body: str, frequency: str) -> None:
    figure, axes = sheet(2, 5)
    for row, wall in enumerate(WALLS):
        folder = results(f"{body}_{wall}_{frequency}")
        show_frame(axes[row, 0], folder, 0.6, "pressure", f"{wall}: t = 0.6")
        show_frame(axes[row, 1], folder, 1.0, "pressure", f"{wall}: t = 1")
        show_frame(axes[row, 2], folder, 0.8, "motion_power", "density of R, t = 0.8")
        show_levels(axes[row, 3], folder, 0.6)
        show_energy(axes[row, 4], folder)
    save(figure, f"{body}_{frequency}")


def table() -> None:
    print("| scene | billion cell updates | most leaf cells | physical against weighted | level 0 below all levels | motion work | residual |")
    print("|---|---|---|---|---|---|---|")
    for scene in sorted((ROOT / "scenes/paper").glob("*.yaml")):
        summary, columns = json.loads((results(scene.stem) / "summary.json").read_text()), ledger(results(scene.stem))
        peak = columns["energy"].max()
        apart = np.abs(columns["physical_energy"] - columns["energy"]).max() / peak
        gap = (columns["energy"] - columns["energy_level0"]).max() / peak
        figures = f"{apart:.1%} | {gap:.1%} | {columns['motion_work'][-1] / peak:.1%} | {np.abs(columns['residual']).max() / peak:.0e}"
        print(f"| `{scene.stem}` | {summary['cell_updates'] / 1e9:.1f} | {summary['peak_cells']:,} | {figures} |")


if __name__ == "__main__":
    plt.rcParams.update({"font.size": 8})
    pulse()
    benchmark()
    for frequency in ("moderate", "high"):
        for body in ("circle", "star", "ship"):
            moving(body, frequency)
    table()
