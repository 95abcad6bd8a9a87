"""Grid-free traces for a three-dimensional scene: a radial transform for the incident wave, and rings of
fundamental solutions in the bodies' rest frame (Lorentz map) for the scattered wave.

Bodies are spheres, or ellipsoids with semi-axes [a, b, b], all on one axis, at rest or moving along it.

It also takes an axisymmetric scene, whose circles stand for spheres.

usage: exact3d.py SCENE.yaml OUT.csv
"""
import sys

import numpy as np
import yaml
from scipy import special
from scipy.interpolate import RectBivariateSpline
from scipy.spatial.transform import Rotation


def ricker(spec, t):
    a = (np.pi * spec["frequency"] * (t - spec["delay"])) ** 2
    return (1 - 2 * a) * np.exp(-a)


class Emitter:
    """Free field of one Gaussian source or initial pulse, tabulated in (radius, time)."""

    def __init__(self, spec, c, t_max, r_max):
        self.centre, var = np.array(spec["position"], float), spec["variance"]
        self.k_max = np.sqrt(2 * 20 / var)
        k, weight = special.roots_legendre(int(0.7 * self.k_max * (r_max + c * t_max)) + 100)
        k, weight = (k + 1) * self.k_max / 2, weight * self.k_max / 2
        r = np.arange(0, r_max, 0.4 / self.k_max)
        t = np.arange(0, t_max, 0.4 / (c * self.k_max))
        if "signal" in spec:
            x, w = special.roots_legendre(6)
            nodes = t[:-1, None] + (x + 1) / 2 * t[1]
            drive = ricker(spec["signal"], nodes) * w * t[1] / 2
            phase = np.exp(-1j * c * np.outer(k, t))
            piece = phase[:, :-1] * (np.exp(-1j * c * np.outer(k, nodes[0])) @ drive.T)
            total = np.hstack([np.zeros((len(k), 1)), np.cumsum(piece, axis=1)])
            history = (total / phase).imag * c / k[:, None]
        else:
            history = np.cos(c * np.outer(k, t))
        spectrum = spec.get("amplitude", 1.0) * var**1.5 * np.sqrt(2 / np.pi) * np.exp(-var * k * k / 2) * k * k * weight
        self.spline = RectBivariateSpline(r, t, (np.sinc(np.outer(r, k) / np.pi) * spectrum) @ history, kx=5, ky=5)

    def field(self, x, t, normal=None, mu=0):
        """The pressure, or with a normal: normal . grad p + mu p_t."""
        d = x - self.centre
        r, t = np.broadcast_arrays(np.linalg.norm(d, axis=-1), t)
        at = r, np.maximum(t, 0)
        if normal is None:
            return self.spline.ev(*at) * (t >= 0)
        return (self.spline.ev(*at, dx=1) * (d * normal).sum(-1) / r + mu * self.spline.ev(*at, dy=1)) * (t >= 0)


def unit(v):
    return np.array(v, float) / np.linalg.norm(v)


def common_axis(obstacles, v):
    """The axis of symmetry, after checking that every body has it."""
    turn = lambda o: Rotation.from_rotvec(unit(o.get("axis", (0, 0, 1))) * np.radians(o.get("angle_degrees", 0)))
    lines = [turn(o).apply([1, 0, 0]) for o in obstacles if o["shape"]["type"] == "ellipsoid"]
    lines += [np.subtract(o["position"], obstacles[0]["position"]) for o in obstacles[1:]] + ([v] if v.any() else [])
    axis = unit(lines[0]) if lines else np.array([1.0, 0, 0])
    assert all(np.linalg.norm(np.cross(unit(line), axis)) < 1e-9 for line in lines), "the bodies need one axis"
    return axis


def solve(scene, points=None, times=None, rings=30, around=48):
    c, end = scene["medium"]["speed"], scene["time"]["end"]
    if points is None:
        probes = next(o for o in scene["outputs"] if o["type"] == "probes")
        points = np.array(list(probes["points"].values()), float)
        times = np.arange(round(end / probes["every"]) + 1) * probes["every"]
    obstacles = scene.get("obstacles", [])
    (v,) = map(np.array, {tuple(o.get("motion", {}).get("velocity", (0.0,) * 3)) for o in obstacles} or {(0.0,) * 3})
    gamma = 1 / np.sqrt(1 - v @ v / c**2)
    stretch = np.eye(3) + (gamma - 1) * np.outer(v, v) / (v @ v or 1)
    size = 2 * np.abs([scene["domain"][key] for key in "xyz" if key in scene["domain"]]).max()
    lag = gamma * np.linalg.norm(v) * size / 2 / c**2
    t0, t1 = -lag, gamma * end + lag
    span = 2.2 * (t1 - t0)
    t_max = gamma * (t0 + 0.75 * span) + lag + 0.05 * end
    emitters = [Emitter(s, c, t_max, 1.5 * size + np.linalg.norm(v) * t_max)
                for s in scene.get("sources", []) + scene.get("initial", [])]
    p = sum(e.field(points[None], times[:, None]) for e in emitters)
    if not obstacles:
        return times, p, 0.0

    axis = common_axis(obstacles, v)
    side = unit(np.cross(axis, np.eye(3)[np.abs(axis).argmin()]))
    phi = 2 * np.pi * np.arange(around)[:, None] / around
    outward = np.cos(phi) * side + np.sin(phi) * np.cross(axis, side)
    revolve = lambda along, radius: along[:, None] * axis + radius[:, None] * outward[:, None]  # (azimuth, ring, 3)
    wall, normal, pole, hard, mu = [], [], [], [], []
    for o in obstacles:
        a, b = o["shape"]["semi_axes"][:2] if o["shape"]["type"] == "ellipsoid" else (o["shape"]["radius"],) * 2
        theta, inner = ((np.arange(n) + 0.5) * np.pi / n for n in (2 * rings, rings))
        centre = np.array(o["position"]) @ stretch
        wall.append(centre + revolve(gamma * a * np.cos(theta), b * np.sin(theta)))
        n = revolve(np.cos(theta) / a, np.sin(theta) / b)
        normal.append(n / np.linalg.norm(n, axis=-1, keepdims=True))
        shrink = 0.7 * min(gamma * a, b) ** 2  # the poles lie on a confocal ellipsoid
        pole.append(centre + revolve(np.sqrt((gamma * a) ** 2 - shrink) * np.cos(inner), np.sqrt(b * b - shrink) * np.sin(inner)))
        kind = o["boundary"]["type"]
        hard.append(np.full((around, 2 * rings), kind != "sound_soft"))
        mu.append((kind == "zero_flux") * normal[-1] @ v / c**2 - 1 / (c * o["boundary"].get("impedance", np.inf)))
    wall, normal, pole, hard, mu = (np.concatenate(parts, axis=1) for parts in (wall, normal, pole, hard, mu))

    omega_max = c * max(e.k_max for e in emitters) * gamma * (1 + np.linalg.norm(v) / c)
    n_t = 2 * int(omega_max * span / (2 * np.pi) + 8)
    rest_t = t0 + np.arange(n_t) * span / n_t
    s = 12 / span + 2j * np.pi * np.fft.rfftfreq(n_t, span / n_t)
    window = special.erfc((rest_t - t0 - 0.6 * span) / (0.035 * span)) / 2 * np.exp(-s[0].real * (rest_t - t0))

    def misfit_of_incident(t):
        lab_t, lab_x = gamma * (t + wall @ v / c**2), wall @ stretch + gamma * v * t
        soft = 0 if hard.all() else sum(e.field(lab_x, lab_t) for e in emitters)
        return np.where(hard, sum(e.field(lab_x, lab_t, normal, mu) for e in emitters) if hard.any() else 0, soft)

    data = np.fft.rfft([-w * misfit_of_incident(t) for t, w in zip(rest_t, window)], axis=0) / n_t
    # The matrix is circulant in azimuth, so each azimuthal mode is a small problem of its own.
    d = wall[:, :, None] - pole[0]
    dist = np.linalg.norm(d, axis=-1)
    slope = (d * (normal @ stretch - gamma * mu[..., None] * v)[:, :, None]).sum(-1) / dist
    at_t = gamma * (times[:, None] - points @ v / c**2)
    at_x = (points @ stretch)[None] - gamma * v * times[:, None, None]
    far = np.linalg.norm((at_x if v.any() else at_x[:1])[:, :, None] - pole.reshape(-1, 3), axis=-1)
    misfit = 0.0
    for j, (sj, rhs) in enumerate(zip(s, data)):
        if np.abs(rhs).max() < 1e-8 * np.abs(data).max():
            continue
        green = np.exp(-sj * dist / c) / dist
        flux = green * (-(sj / c + 1 / dist) * slope + gamma * sj * (mu - normal @ v / c**2)[..., None])
        modes, rhs = np.fft.fft(np.where(hard[..., None], flux, green), axis=0), np.fft.fft(rhs, axis=0)
        floor = 1e-12 * np.abs(modes).max()
        left, sigma, right = np.linalg.svd(modes, full_matrices=False)
        q = np.einsum("mkj,mk->mj", right.conj(), np.einsum("mik,mi->mk", left.conj(), rhs) * (sigma > floor) / np.maximum(sigma, floor))
        misfit += np.linalg.norm(np.einsum("mij,mj->mi", modes, q) - rhs) ** 2 / around
        p = p + (2 if j else 1) * (((np.exp(-sj * far / c) / far) @ np.fft.ifft(q, axis=0).ravel()) * np.exp(sj * (at_t - t0))).real
    return times, p, np.sqrt(misfit) / np.linalg.norm(data)


def in_space(value):
    """The scene with z = 0 on every point and vector."""
    if isinstance(value, dict):
        return {key: "sphere" if item == "circle" else in_space(item) for key, item in value.items()}
    if isinstance(value, list):
        return [in_space(item) for item in value] if isinstance(value[0], dict) else [*value, 0.0]
    return value


if __name__ == "__main__":
    with open(sys.argv[1]) as file:
        scene = yaml.safe_load(file)
    if scene["domain"].get("axisymmetric"):
        scene = in_space(scene)
    times, p, misfit = solve(scene)
    names = next(o for o in scene["outputs"] if o["type"] == "probes")["points"]
    np.savetxt(sys.argv[2], np.c_[times, p], fmt="%.9g", delimiter=",", header=",".join(["time", *names]), comments="")
    print(f"{sys.argv[1]}: boundary misfit {misfit:.1e}, peak {np.abs(p).max():.3g}")
