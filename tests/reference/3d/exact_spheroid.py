"""Prints the target strength of the benchmark spheroid seen end on, from point sources on the line between its foci."""

import numpy as np

LONG, SHORT, WAVENUMBER, SOURCES = 0.07, 0.01, 2 * np.pi * 38000 / 1477.3, 160


def main() -> None:
    angles = np.pi * (np.arange(8 * SOURCES) + 0.5) / (8 * SOURCES)
    x, y = LONG * np.cos(angles)[:, None], SHORT * np.sin(angles)[:, None]
    normal = np.array([x / LONG**2, y / SHORT**2]) / np.hypot(x / LONG**2, y / SHORT**2)
    places = np.sqrt(LONG**2 - SHORT**2) * np.cos(np.pi * (np.arange(SOURCES) + 0.5) / SOURCES)
    distance = np.hypot(x - places, y)
    field, incident = np.exp(1j * WAVENUMBER * distance) / distance, np.exp(1j * WAVENUMBER * x)
    slope = field * (1j * WAVENUMBER - 1 / distance) * ((x - places) * normal[0] + y * normal[1]) / distance
    for name, matrix, wanted in [("rigid", slope, -1j * WAVENUMBER * normal[0] * incident), ("soft", field, -incident)]:
        strengths = np.linalg.lstsq(matrix, wanted, rcond=1e-14)[0]
        back = abs(np.exp(1j * WAVENUMBER * places) @ strengths).item()
        print(f"{name}: {20 * np.log10(back):.2f} dB, wall met to {abs(matrix @ strengths - wanted).max() / abs(wanted).max():.0e}")


if __name__ == "__main__":
    main()
