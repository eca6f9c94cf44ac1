"""The welded beam of beam.toml."""

from math import hypot, sqrt

LOAD, LENGTH = 6000, 14


def simulate(weld_size: float, weld_length: float, height: float, width: float) -> dict[str, float]:
    radius = hypot(weld_length, weld_size + height) / 2
    inertia = sqrt(2) * weld_size * weld_length * (weld_length**2 / 12 + (weld_size + height) ** 2 / 4)
    direct = LOAD / (sqrt(2) * weld_size * weld_length)
    twisting = LOAD * (LENGTH + weld_length / 2) * radius / inertia
    return {
        "cost": 1.10471 * weld_size**2 * weld_length + 0.04811 * height * width * (LENGTH + weld_length),
        "deflection": 2.1952 / (height**3 * width),
        "shear_stress": sqrt(direct**2 + twisting**2 + direct * twisting * weld_length / radius),
        "bending_stress": 6 * LOAD * LENGTH / (height**2 * width),
        "weld_overhang": weld_size - width,
        "buckling_load": 64746.022 * (1 - 0.0282346 * height) * height * width**3,
    }
