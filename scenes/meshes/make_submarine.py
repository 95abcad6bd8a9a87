"""Writes submarine.stl as a CAD program would: in millimetres, with a shell for each part. It needs numpy."""

from pathlib import Path

import numpy as np


def loft(rings: np.ndarray) -> np.ndarray:
    """The triangles through closed rings of points, with both ends capped."""
    ends = [np.broadcast_to(ring.mean(axis=0), ring.shape)[None] for ring in (rings[0], rings[-1])]
    rings = np.concatenate([ends[0], rings, ends[1]])
    a, b, c, d = rings[:-1], np.roll(rings[:-1], -1, axis=1), np.roll(rings[1:], -1, axis=1), rings[1:]
    return np.concatenate([np.stack(corners, axis=2)[rows] for corners, rows in [((a, b, c), np.s_[1:]), ((a, c, d), np.s_[:-1])]]).reshape(-1, 3, 3)


def hull() -> np.ndarray:
    """24 m long and 4.4 m thick, with a round bow at +x."""
    bow, stern = np.linspace(0, 0.97, 12) * np.pi / 2, np.linspace(1, 0, 12)
    x = np.concatenate([-3 - 9 * stern, 8 + 4 * np.sin(bow)])
    radius = np.concatenate([2.2 - 1.6 * stern**2, 2.2 * np.cos(bow)])
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    return loft(np.stack(np.broadcast_arrays(x[:, None], np.outer(radius, np.cos(angles)), np.outer(radius, np.sin(angles))), axis=2))


def fin(middle: float, chord: float, thickness: float, span: tuple[float, float]) -> np.ndarray:
    """A strut of elliptic section along y."""
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    x, z = middle + chord / 2 * np.cos(angles), -thickness / 2 * np.sin(angles)
    return loft(np.array([np.stack([x, np.full_like(x, y), z], axis=1) for y in span]))


def main() -> None:
    rudder = fin(-9.5, 2.6, 1.2, (-2.8, 2.8))
    planes = rudder[:, ::-1][..., [0, 2, 1]]
    triangles = 1000 * np.concatenate([hull(), fin(3.5, 4.6, 1.9, (1, 5)), rudder, planes])
    records: np.ndarray = np.zeros(len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    records["corners"] = triangles
    header = b"submarine, in millimetres".ljust(80) + len(triangles).to_bytes(4, "little")
    Path(__file__).with_name("submarine.stl").write_bytes(header + records.tobytes())


if __name__ == "__main__":
    main()
