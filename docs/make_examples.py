"""Runs the example scenes, and draws the pictures of docs/examples.md, docs/study.md and the README.

    cargo build --release && pip install -r docs/requirements.txt ./crates/python && python docs/make_examples.py
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pyvista
import yaml
from make_pictures import ROOT, save
from matplotlib.axes import Axes
from PIL import Image


def run(name: str, out: Path, *assignments: str) -> Path:
    command = [ROOT / "target/release/soundwake", "run", ROOT / f"scenes/{name}.yaml", "--out", out / name, "--quiet"]
    subprocess.run([*map(str, command), *(part for text in assignments for part in ("--set", text))], check=True)
    print(f"{name}: {json.loads((out / name / 'summary.json').read_text())['seconds']['total']:.0f} s")
    return out / name


def show(axes: Axes, folder: Path, name: str, title: str, scale: float = 1) -> None:
    x, y, values = (np.load(folder / f"{part}.npy") for part in ("x", "y", name))
    limit = np.percentile(np.abs(values), 99.8)
    extent = (scale * x[0], scale * x[-1], scale * y[0], scale * y[-1])
    colours, low = ("RdBu_r", -limit) if values.min() < 0 else ("magma", 0)
    axes.imshow(values, origin="lower", extent=extent, cmap=colours, vmin=low, vmax=limit)
    psi = folder / f"psi_{name[-5:]}.npy"
    if psi.exists() and np.load(psi).min() < 0.5:
        axes.contourf(scale * x, scale * y, np.load(psi), [0, 0.5], colors="grey")
    axes.set(title=title)


def decibels(amplitudes: np.ndarray) -> np.ndarray:
    return 20 * np.log10(amplitudes / np.sqrt(2) / 20e-6)


def noise_barrier(out: Path) -> None:
    van = yaml.safe_load((ROOT / "scenes/noise_barrier.yaml").read_text())["obstacles"][0]
    without = run("noise_barrier", out / "without", f"obstacles=[{json.dumps(van)}]")
    folder = run("noise_barrier", out, "outputs.3={type: npy, every: 0.68, fields: [pressure, psi]}")
    figure, (left, right) = plt.subplots(1, 2, figsize=(9.5, 2.6), layout="constrained", width_ratios=[1.6, 1])
    show(left, folder / "arrays", "pressure_00001", "pressure at 0.68 s; metres")
    left.plot([-8, 8], [4, 4], color="black")
    left.plot([0, 0], [8, 13], "k.")
    tables = [np.loadtxt(results / "probes.csv", delimiter=",", skiprows=1) for results in (without, folder)]
    for column, name in enumerate(["garden", "house"], 1):
        # 0.1 s holds five periods of the signal.
        open_road, shielded = (np.convolve(table[:, column] ** 2, np.hanning(250), "same") for table in tables)
        right.plot(25 * tables[0][250:-125, 0] - 19.5, 10 * np.log10(open_road / (shielded + 1e-30) + 1e-30)[250:-125], label=name)
        whole = 10 * np.log10(np.sum(tables[0][:, column] ** 2) / np.sum(tables[1][:, column] ** 2))
        print(f"insertion loss at the {name}: {whole:.1f} dB over the pass")
    right.set(title="insertion loss", xlabel="the van's place in metres", ylabel="dB")
    right.legend()
    save(figure, "noise_barrier")


def render(folder: Path, frame: int, limit: float, camera: tuple[float, float, float], size: tuple[int, int]) -> np.ndarray:
    """The bodies, and the pressure in the plane y = 0."""
    plane, bodies = (pyvista.read(next(folder.glob(f"{name}/{frame:05}.vt?"))) for name in ("plane", "plane_bodies"))
    plotter = pyvista.Plotter(off_screen=True, window_size=list(size))
    plotter.add_mesh(plane.cell_data_to_point_data(), scalars="pressure", cmap="RdBu_r", clim=(-limit, limit), lighting=False, show_scalar_bar=False)
    plotter.add_mesh(bodies, color="grey", smooth_shading=True)
    plotter.camera_position = [tuple(np.add(plane.center, camera)), plane.center, (0, 1, 0)]
    picture = np.array(plotter.screenshot())
    plotter.close()
    return picture


def submarine(out: Path) -> None:
    folder = run("submarine", out, "outputs.1={type: vtk, every: 0.0007, slice: {y: 0}, name: plane}")
    frames = [Image.fromarray(render(folder, frame, 3, (-13, 25, 31), (640, 330))).quantize(48) for frame in range(2, 41)]
    frames[0].save(ROOT / "docs/pictures/submarine.gif", save_all=True, append_images=frames[1:], duration=110, loop=0, optimize=True)
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 2.8), layout="constrained", width_ratios=[1.5, 1])
    left.imshow(render(folder, 20, 3, (-13, 25, 31), (1280, 660)))
    left.set(title="pressure in the plane y = 0 at 14 ms", xticks=[], yticks=[], frame_on=False)
    table = np.loadtxt(folder / "probes.csv", delimiter=",", skiprows=1)
    right.plot(1e3 * table[:, 0], table[:, 1:], label=["sonar", "astern"])
    right.set(title="the echo", xlabel="ms", ylabel="Pa")
    right.legend()
    save(figure, "submarine")


def rotor(out: Path) -> None:
    folder = run("rotor_3d", out, "outputs.1={type: vtk, every: 0.028, slice: {y: 0}, name: plane}")
    figure = plt.figure(figsize=(8, 3.2), layout="constrained")
    left, right = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2, projection="polar")
    left.imshow(render(folder, 1, 1500, (0, 2.8, 2.4), (800, 640)))
    left.set(title="pressure in the rotor's plane", xticks=[], yticks=[], frame_on=False)
    for tone in np.loadtxt(folder / "far_field.csv", delimiter=",", skiprows=1).reshape(3, 360, -1):
        right.plot(np.radians(tone[:, 1]), decibels(tone[:, 2]).clip(90), label=f"{tone[0, 0]:.0f} Hz")
    right.set(title="dB re 20 µPa, taken back to 1 m; the axis is at 90°", ylim=(90, 140))
    figure.legend(loc="lower right")
    save(figure, "rotor_3d")


def main(out: Path) -> None:
    folder = run("sonar_ping", out, "outputs.3={type: npy, every: 0.027, fields: [pressure, psi]}")
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 2.5), layout="constrained")
    show(left, folder / "arrays", "pressure_00001", "pressure at 27 ms; metres")
    table = np.loadtxt(folder / "probes.csv", delimiter=",", skiprows=1)
    right.plot(1e3 * table[:, 0], table[:, 1:] @ np.sin(np.pi * (np.arange(17) + 0.5) / 17) ** 2, lw=0.5)
    right.set(title="the summed receivers: ping and echo", xlabel="ms")
    save(figure, "sonar_ping")

    folder = run("propeller", out, "outputs.3={type: npy, every: 0.003, fields: [scattered, psi]}")
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3), layout="constrained", width_ratios=[1, 1.5])
    show(left, folder / "arrays", "scattered_00001", "scattered pressure at 3 ms; metres")
    echo = np.loadtxt(folder / "probes.csv", delimiter=",", skiprows=1)[:, 1]
    image = right.specgram(echo + 1e-12 * np.cos(np.arange(len(echo))), NFFT=140, Fs=200, noverlap=136, pad_to=1024, cmap="magma")[3]
    image.set_clim(image.get_clim()[1] - 50, image.get_clim()[1])
    right.set(title="the echo's spectrogram, over 50 dB", xlabel="ms", ylabel="kHz", ylim=(0, 26))
    save(figure, "propeller")

    folder = run("rotor_noise", out, "outputs.5={type: npy, every: 0.02, fields: [pressure, psi]}")
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained", width_ratios=[1, 1.3])
    show(left, folder / "arrays", "pressure_00001", "pressure at 20 ms; metres")
    turn = np.loadtxt(folder / "probes.csv", delimiter=",", skiprows=1)[-333:, 1]
    right.stem(np.fft.rfftfreq(333, 2e-5)[3:16:3], decibels(np.abs(np.fft.rfft(turn))[3:16:3] / 166.5), bottom=80, basefmt=" ", label="microphone")
    far = np.loadtxt(folder / "far_field.csv", delimiter=",", skiprows=1)[::360]
    right.plot(far[:, 0], decibels(far[:, 2]), "x", color="black", label="far field, taken back to 1 m")
    right.set(title="harmonics at 1 m", xlabel="Hz", ylabel="dB re 20 µPa")
    right.legend()
    save(figure, "rotor_noise")

    folder = run("focused_ultrasound", out, "outputs.4={type: npy, every: 0.000012}")
    figure, (left, right) = plt.subplots(1, 2, figsize=(6, 3.6), layout="constrained")
    show(left, folder / "arrays", "pressure_00001", "pressure at 12 µs; mm", 1e3)
    show(right, folder / "levels", "peak", "peak pressure", 1e3)
    for axes in (left, right):
        axes.hlines([-6, -16], -17.9, 17.9, "grey", lw=0.5)
    save(figure, "focused_ultrasound")

    noise_barrier(out)
    submarine(out)
    rotor(out)

    study = "".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/study.md").read_text(), re.DOTALL))
    subprocess.run([sys.executable, "-c", study], cwd=out, check=True)
    shutil.copy(out / "target_strength.png", ROOT / "docs/pictures")

    folder = run("moving_star", out, "outputs=[{type: animation, every: 0.025, size: 300}]")
    shutil.copy(folder / "animation.gif", ROOT / "docs/pictures/moving_star.gif")


if __name__ == "__main__":
    plt.rcParams.update({"font.size": 8})
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
