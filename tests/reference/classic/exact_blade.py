"""The harmonics of `propeller.yaml` at its probe, from point sources that turn with the blade, inside it.

usage: exact_blade.py
"""

import numpy as np
from scipy import special

LONG, SHORT, OMEGA, SPEED, DENSITY, RANGE = 0.15, 0.02, 628.32, 343, 1.2, 0.5
POLES = 240


def debye(points):
    """The exponent and the root in Debye's expansion of a Bessel function of high order."""
    mach = OMEGA * abs(points) / SPEED
    root = np.sqrt(1 - mach**2)
    return root + np.log(mach / (1 + root)), root


def potential(points, poles):
    """That of unit sources. The series' slowly falling terms are summed in closed form, as a logarithm."""
    (exponent, root), (pole_exponent, pole_root) = debye(points[:, None]), debye(poles)
    gap, angle, size = abs(exponent - pole_exponent), np.angle(points[:, None] / poles), 1 / np.sqrt(root * pole_root)
    outer = np.maximum(abs(points[:, None]), abs(poles))
    total = -size * np.log(1 - 2 * np.exp(-gap) * np.cos(angle) + np.exp(-2 * gap)) / (4 * np.pi) - np.log(outer) / (2 * np.pi)
    for m in range(1, 61):
        here, there = m * OMEGA / SPEED * abs(points[:, None]), m * OMEGA / SPEED * abs(poles)
        radial = np.where(here > there, special.hankel1(m, here) * special.jv(m, there), special.jv(m, here) * special.hankel1(m, there))
        total += (0.5j * radial * np.exp(1j * m * angle)).real - size * np.exp(-m * gap) * np.cos(m * angle) / (2 * np.pi * m)
    return total


def main():
    turns = 2 * np.pi * (np.arange(POLES) + 0.5) / POLES
    poles = np.sqrt(LONG**2 - SHORT**2) * np.cosh(0.6 * np.arctanh(SHORT / LONG) + 1j * turns)
    turns = 2 * np.pi * (np.arange(3 * POLES) + 0.25) / (3 * POLES)
    wall, normal = LONG * np.cos(turns) + 1j * SHORT * np.sin(turns), SHORT * np.cos(turns) + 1j * LONG * np.sin(turns)
    velocity = 1j * OMEGA * wall
    flux = (velocity * normal.conj()).real
    along = 1e-6 * (normal - flux * velocity / SPEED**2)  # φ_t = −v·∇φ
    matrix = (potential(wall + along, poles) - potential(wall - along, poles)) / 2e-6
    weights = np.linalg.lstsq(matrix, flux, rcond=1e-9)[0]
    print(f"misfit {np.linalg.norm(matrix @ weights - flux) / np.linalg.norm(flux):.1e}")
    for m in (2, 4, 6):
        k = m * OMEGA / SPEED
        mode = (weights * special.jv(m, k * abs(poles)) * np.exp(-1j * m * np.angle(poles))).sum()
        print(f"{m * OMEGA / (2 * np.pi):.0f} Hz: {abs(DENSITY * m * OMEGA * special.hankel1(m, k * RANGE) * mode) / 2:.4g} Pa")


if __name__ == "__main__":
    main()
