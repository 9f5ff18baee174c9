"""K of one crack at a loaded hole in a strip, for the Numba peers. Lengths are in mm, and K is in MPa√m for 1 MPa."""

import numpy as np

from sampling import compiled

RADIUS, THICKNESS, WIDTH, TENSION, BEARING = 3.0, 5.0, 48.0, 0.9, 0.8
GEOMETRY = (
    f'{{ name = "hole-corner", radius = {RADIUS}, thickness = {THICKNESS}, width = {WIDTH}, cracks = 1, '
    f"tension = {TENSION}, bearing = {BEARING} }}"
)
CROWDING, HOLE_SHARE = float(1 / np.cos(np.pi * RADIUS / WIDTH)), 2 * RADIUS / WIDTH
# sin φ, cos φ and cos 0.85φ at the tip on the face and at the tip in depth.
FACE, DEEP = ((float(np.sin(at)), float(np.cos(at)), float(np.cos(0.85 * at))) for at in np.radians([10, 80]))


@compiled
def width_factor_squared(size: float, root_depth: float) -> float:
    return float(CROWDING / np.cos(np.pi * (2 * RADIUS + size) * root_depth / (2 * WIDTH - 2 * size)))


@compiled
def stress(z: float) -> float:
    """Tension and the pin's share of bearing, where z = r/(r + c)."""
    e = HOLE_SHARE / z
    by_width = HOLE_SHARE * (0.5 + 0.0059 * HOLE_SHARE + e * (0.0609 + 0.1169 * e))
    return TENSION + BEARING * (by_width + z * (0.114 + z * (0.9467 + z * (-1.5277 + z * 0.7323))))


@compiled
def through_intensity(size: float) -> float:
    z = RADIUS / (RADIUS + size)
    fit = 0.7071 + z * (0.7548 + z * (0.3415 + z * (0.642 + z * 0.9196)))
    return float(fit * stress(z) * np.sqrt(1e-3 * np.pi * size * width_factor_squared(size, 1.0)))


@compiled
def of_tip(tip: tuple[float, float, float], size: float, v: float, aspect: float, is_deep: bool) -> float:
    sine, cosine, reach = tip
    z = RADIUS / (RADIUS + size * reach)
    concentration = (1 + z * (0.358 + z * (1.425 + z * (-1.578 + z * 2.156)))) / (1 + 0.13 * z * z)
    g = 1 + (0.1 + 0.35 * (aspect if is_deep else 1) * v * v) * (1 - sine) ** 2
    short, long = (sine, cosine) if is_deep else (cosine, sine)
    f_phi = np.sqrt(np.sqrt((aspect * short) ** 2 + long**2))
    return float(g * (1 + 0.1 * (1 - cosine) ** 2) * f_phi * concentration * stress(z))


@compiled
def corner_intensities(size: float, depth: float, is_deep: bool) -> tuple[float, float]:
    """Newman and Raju's equations, with Shah's factor for one crack."""
    v, x = depth / THICKNESS, size / depth if is_deep else depth / size
    if is_deep:
        m = (np.sqrt(x) * (1 + 0.04 * x) + x**4 * v * v * (0.2 - 0.11 * v * v)) * (1.13 - 0.09 * x)
    else:
        last = 0.5 - 1 / (0.65 + x) + 14 * (1 - x) ** 24
        m = 1.13 - 0.09 * x + v * v * (-0.54 + 0.89 / (0.2 + x) + v * v * last)
        m *= (1 + 0.04 * x) * (1 - 0.7 * (1 - v) * (x - 0.2) * (1 - x))
    area, root = size * v / RADIUS, np.sqrt(v)
    squared = 1e-3 * np.pi * depth * (4 / np.pi + 0.5 * area) * width_factor_squared(size, root)
    squared /= (1 + 1.464 * np.exp(1.65 * np.log(x))) * (4 / np.pi + area)
    shared = m * (0.85 + 0.15 * np.sqrt(root)) * np.sqrt(squared)
    return shared * of_tip(FACE, size, v, x, is_deep), shared * of_tip(DEEP, size, v, x, is_deep)
