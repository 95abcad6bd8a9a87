"""Reads results back with real VTK, and checks values, coordinates and times.

usage: check_vtk.py SOUNDWAKE_BINARY
"""

import json
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

import meshio
import numpy as np
import pyvista
import vtk
from vtk.util.numpy_support import vtk_to_numpy

# 128 x 64 cells make each array a whole number of compression blocks. The origin is not exact in 32 bits.
SCENE = """
medium: {speed: 2}
domain: {x: [1000.1, 1006.5], y: [-1.6, 1.6], pml: {thickness: 0.8}}
grid: {spacing: 0.05}
time: {end: 0.9}
obstacles:
  - shape: {type: circle, radius: 0.5}
    position: [1005, 0.2]
    motion: {type: linear, velocity: [-1, 0]}
    boundary: sound_soft
    interface_width: 0.15
initial: [{type: gaussian, position: [1002, -0.3], variance: 0.04, amplitude: 3}]
outputs:
  - {type: vtk, every: 0.3, native: true, resample: 0, patches: true, fields: [motion_power, patch]}
  - {type: probes, every: 0.3, points: {a: [1002.525, 0.325], b: [1003.475, -0.625]}}
"""
TIMES = [0.0, 0.3, 0.6, 0.9]
PROBES = np.array([[1002.525, 0.325], [1003.475, -0.625]])


def read(path):
    kinds = {".vti": "ImageData", ".vtu": "UnstructuredGrid", ".vtp": "PolyData", ".vthb": "UniformGridAMR"}
    reader = getattr(vtk, f"vtkXML{kinds[path.suffix]}Reader")()
    faults = []
    reader.AddObserver("ErrorEvent", lambda *_: faults.append(path))
    if path.suffix == ".vthb":
        reader.SetMaximumLevelsToReadByDefault(0)
    reader.SetFileName(str(path))
    reader.Update()
    assert not faults, faults
    return reader.GetOutput()


def frames(index):
    entries = ET.parse(index).findall(".//DataSet")
    assert [float(entry.get("timestep")) for entry in entries] == TIMES
    return [(time, read(index.parent / entry.get("file"))) for time, entry in zip(TIMES, entries, strict=True)]


def array(data, name):
    return vtk_to_numpy(data.GetCellData().GetArray(name))


def boxes(data):
    """The centre and the size of each cell."""
    bounds = np.empty((data.GetNumberOfCells(), 6))
    for cell, row in enumerate(bounds):
        data.GetCellBounds(cell, row)
    return (bounds[:, 0:4:2] + bounds[:, 1:4:2]) / 2, bounds[:, 1:4:2] - bounds[:, 0:4:2]


def first_pressure(centres):
    return 3 * np.exp(-((centres - [1002, -0.3]) ** 2).sum(1) / 0.08)


def check_fields(out, levels):
    traces = np.loadtxt(out / "probes.csv", delimiter=",", skiprows=1)[:, 1:]
    for (time, data), trace in zip(frames(out / "fields.pvd"), traces, strict=True):
        assert data.GetCellData().GetScalars().GetName() == "pressure"
        assert np.allclose(data.GetBounds(), [1000.1, 1006.5, -1.6, 1.6, 0, 0], rtol=0, atol=1e-9)
        centres, sizes = boxes(data)
        assert abs(sizes.prod(1).sum() - 6.4 * 3.2) < 1e-7
        assert np.allclose(sizes[:, 0], 0.05 / 2.0 ** array(data, "level")) and array(data, "level").max() == levels
        depth = 0.5 - np.hypot(*(centres - [1005 - time, 0.2]).T)
        assert np.allclose(array(data, "psi"), 1 / (1 + np.exp(6 * depth / 0.15)), rtol=0, atol=1e-6)
        assert not array(data, "motion_power")[depth < -0.65].any()
        if time == 0:
            assert np.allclose(array(data, "pressure"), first_pressure(centres), rtol=0, atol=1e-6)
        for probe, value in zip(PROBES, trace, strict=True):
            nearest = np.abs(centres - probe).max(1) < sizes[:, 0] * 0.51
            assert abs(array(data, "pressure")[nearest].mean() - value) < 5e-3
    assert np.abs(traces).max() > 0.2 and array(data, "motion_power").any()


def check_mesh_has_no_gaps(out):
    data = frames(out / "fields.pvd")[1][1]
    assert len(set(array(data, "level"))) == 3
    surface = vtk.vtkGeometryFilter()
    surface.SetInputData(data)
    surface.MergingOff()
    edges = vtk.vtkFeatureEdges()
    edges.SetInputConnection(surface.GetOutputPort())
    edges.ExtractAllEdgeTypesOff()
    edges.BoundaryEdgesOn()
    edges.Update()
    x, y, _ = vtk_to_numpy(edges.GetOutput().GetPoints().GetData()).T
    assert (np.isclose(abs(x - 1003.3), 3.2, atol=1e-3) | np.isclose(abs(y), 1.6)).all(), "a free edge lies inside"
    assert len(np.unique(vtk_to_numpy(data.GetPoints().GetData()), axis=0)) == data.GetNumberOfPoints()


def check_companions(out, levels):
    for time, walls in frames(out / "fields_bodies.pvd"):
        points = vtk_to_numpy(walls.GetPoints().GetData())[:, :2]
        assert walls.GetNumberOfLines() == 1 and np.allclose(np.hypot(*(points - [1005 - time, 0.2]).T), 0.5, atol=1e-5)
    assert array(frames(out / "fields_patches.pvd")[0][1], "level").max() == levels
    uniform = frames(out / "fields_uniform.pvd")[0][1]
    assert uniform.GetDimensions() == (129, 65, 1)
    assert np.allclose(array(uniform, "pressure"), first_pressure(boxes(uniform)[0]), rtol=0, atol=0.02)

    series = json.loads((out / "fields.vthb.series").read_text())["files"]
    assert [entry["time"] for entry in series] == TIMES
    hierarchy = read(out / series[0]["name"])
    assert hierarchy.GetNumberOfLevels() == levels + 1
    pieces = hierarchy.NewIterator()
    count = 0
    while not pieces.IsDoneWithTraversal():
        piece, listed = pieces.GetCurrentDataObject(), np.empty(6)
        hierarchy.GetBounds(pieces.GetCurrentLevel(), pieces.GetCurrentIndex(), listed)
        assert np.allclose(listed[:4], piece.GetBounds()[:4], rtol=0, atol=1e-9)
        assert np.allclose(array(piece, "pressure"), first_pressure(boxes(piece)[0]), rtol=0, atol=0.02)
        count += 1
        pieces.GoToNextItem()
    assert count > levels


def check_vectors(out):
    """A vector array has three components, and agrees with the probes."""
    traces = np.loadtxt(out / "probes.csv", delimiter=",", skiprows=1)[:, 1:].reshape(len(TIMES), len(PROBES), 2, 2)
    for (_, data), trace in zip(frames(out / "fields.pvd"), traces, strict=True):
        assert data.GetCellData().GetScalars().GetName() == "pressure"
        centres, sizes = boxes(data)
        for number, name in enumerate(["velocity", "intensity"]):
            vectors = array(data, name)
            assert vectors.shape == (len(centres), 3) and not vectors[:, 2].any()
            for probe, value in zip(PROBES, trace[:, number], strict=True):
                nearest = np.abs(centres - probe).max(1) < sizes[:, 0] * 0.51
                assert np.allclose(vectors[nearest, :2].mean(0), value, rtol=0, atol=0.02 * np.abs(traces[:, :, number]).max())
    assert np.abs(traces).max() > 0.1


def check_other_readers(out):
    file = max((out / "fields").glob("*.vtu"))
    pressure = array(list(frames(out / "fields.pvd"))[-1][1], "pressure")
    assert np.array_equal(pyvista.read(file).cell_data["pressure"], pressure)
    mesh = meshio.read(file)
    assert np.array_equal(np.concatenate(mesh.cell_data["pressure"]).ravel(), pressure)
    assert sum(len(block) for block in mesh.cells) == len(pressure)


def check_volumes(binary, levels):
    scene = {
        "medium": {"speed": 2},
        "domain": {"x": [1000.1, 1003.3], "y": [-1.2, 1.2], "z": [-1, 1], "pml": {"thickness": 0.6}},
        "grid": {"spacing": 0.1, "refinement": {"levels": levels, "sensors": ["interface"]}},
        "time": {"end": 0.9},
        "obstacles": [{"shape": {"type": "sphere", "radius": 0.3}, "position": [1002.7, 0.2, 0.1], "boundary": "rigid"}],
        "initial": [{"type": "gaussian", "position": [1001, -0.3, 0.2], "variance": 0.04, "amplitude": 3}],
        "outputs": [
            {"type": "vtk", "every": 0.3, "native": True, "patches": True, "fields": ["velocity"]},
            {"type": "vtk", "every": 0.3, "name": "plane", "slice": {"y": -0.17}},
        ],
    }

    def is_first_pulse(data, tolerance):
        centres = pyvista.wrap(data).cell_centers().points
        return np.allclose(array(data, "pressure"), 3 * np.exp(-((centres - [1001, -0.3, 0.2]) ** 2).sum(1) / 0.08), rtol=0, atol=tolerance)

    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out")
        Path(folder, "scene.yaml").write_text(json.dumps(scene))
        subprocess.run([binary, "run", Path(folder, "scene.yaml"), "--out", out, "--quiet"], check=True)
        (_, first), (_, later), *_ = frames(out / "fields.pvd")
        assert np.allclose(first.GetBounds(), [1000.1, 1003.3, -1.2, 1.2, -1, 1], rtol=0, atol=1e-9) and is_first_pulse(first, 2e-3)
        volumes = pyvista.wrap(first).compute_cell_sizes()["Volume"]
        assert np.allclose(volumes, (0.1 / 2.0 ** array(first, "level")) ** 3) and np.isclose(volumes.sum(), 3.2 * 2.4 * 2)
        assert array(first, "level").max() == levels and array(later, "velocity")[:, 2].any()
        plane = frames(out / "plane.pvd")[0][1]
        assert np.allclose(plane.GetBounds(), [1000.1, 1003.3, -0.17, -0.17, -1, 1], rtol=0, atol=1e-9) and is_first_pulse(plane, 0.03)
        ball = pyvista.wrap(frames(out / "fields_bodies.pvd")[0][1])
        assert ball.n_open_edges == 0 and np.allclose(np.linalg.norm(ball.points - [1002.7, 0.2, 0.1], axis=1), 0.3, atol=1e-4)
        hierarchy = read(out / json.loads((out / "fields.vthb.series").read_text())["files"][0]["name"])
        assert hierarchy.GetNumberOfLevels() == levels + 1 and array(frames(out / "fields_patches.pvd")[0][1], "level").max() == levels


def main(binary):
    check_volumes(binary, 0)
    check_volumes(binary, 1)
    for levels in (0, 2):
        with tempfile.TemporaryDirectory() as folder:
            scene, out = Path(folder, "scene.yaml"), Path(folder, "out")
            scene.write_text(SCENE)
            refinement = f"grid.refinement.levels={levels}"
            subprocess.run([binary, "run", scene, "--out", out, "--quiet", "--set", refinement], check=True)
            check_fields(out, levels)
            check_companions(out, levels)
            if levels:
                check_mesh_has_no_gaps(out)
                check_other_readers(out)
            vectors = ["--set", "outputs.0.fields=[velocity, intensity]", "--set", "outputs.1.quantities=[velocity, intensity]"]
            subprocess.run([binary, "run", scene, "--out", out, "--quiet", "--overwrite", "--set", refinement, *vectors], check=True)
            check_vectors(out)
    print("VTK reads back the right values, coordinates and times.")


if __name__ == "__main__":
    main(sys.argv[1])
