"""Writes the factory's modal instruments that come from physics and not from a recording."""

import json
import math
import random
from pathlib import Path

Fields = dict[str, float]
CREDIT = "Computed from physics by the Eigentone project (MIT OR Apache-2.0)"


def mode(hz: float, decay_per_s: float, amplitude: float, softening: float) -> Fields:
    """A mode that starts from rest. A negative amplitude starts it the other way."""
    return {
        "hz": round(hz, 3),
        "decay_per_s": round(decay_per_s, 3),
        "amplitude": float(f"{abs(amplitude):.4g}"),
        "phase": math.copysign(1.5708, -amplitude),
        "softening": round(softening, 2),
    }


def struck(hz: float, decay_per_s: float, amplitude: float, mallet_hz: float) -> Fields:
    """A mode under a mallet that rolls off above `mallet_hz`, and sooner when it falls softly."""
    above = (hz / mallet_hz) ** 2
    return mode(hz, decay_per_s, amplitude / (1 + above), 1.2 * above / (1 + above))


def doublet(first: Fields, split_hz: float, share: float) -> list[Fields]:
    """A mode of a body that is not quite round: two, a little apart, which beat."""
    twin = {"hz": round(first["hz"] + split_hz, 3)}
    return [first, first | twin | {"amplitude": round(share * first["amplitude"], 6)}]


def triad(a: int, b: int, c: int, rate_per_s: float) -> Fields:
    return {"a": a, "b": b, "c": c, "rate_per_s": rate_per_s}


def plate(count: int, low_hz: float, top_hz: float, seed: int) -> list[tuple[float, float]]:
    """The frequency and share of a thin plate's modes, which lie evenly on average."""
    chance = random.Random(seed)
    spacing = (top_hz - low_hz) / count
    return [(low_hz + spacing * (k + chance.random()), chance.gauss(0, 1)) for k in range(count)]


def bessel(order: int, x: float) -> float:
    angles = [math.pi * (k + 0.5) / 100 for k in range(100)]
    return sum(math.cos(order * angle - x * math.sin(angle)) for angle in angles) / 100


def bessel_zeros(order: int, limit: float) -> list[float]:
    grid = [order + 1 + 0.02 * k for k in range(int((limit - order - 1) / 0.02))]
    values = [bessel(order, x) for x in grid]
    steps = zip(grid, values, values[1:], strict=False)
    return [x + 0.02 * a / (a - b) for x, a, b in steps if a * b < 0]


def church_bell(root_hz: float) -> dict[str, object]:
    """A minor-third bell: hum, prime, tierce, quint and nominal, then the partials above."""
    multiples = [0.5, 1, 1.189, 1.5, 2, 2.51, 2.66, 3, 4.15, 5.43, 6.8, 8.22, 9.66, 11.1, 12.6]
    shares = [0.4, 0.5, -0.7, 0.15, 1, -0.25, 0.2, -0.8, 0.7, -0.55, 0.45, -0.35, 0.3, -0.25, 0.2]
    modes: list[Fields] = []
    for k, (multiple, share) in enumerate(zip(multiples, shares, strict=True)):
        first = struck(root_hz * multiple, 0.55 * multiple**0.9, 0.12 * share, 2500)
        modes += doublet(first, 0.35 + 0.23 * k, 0.3)
    return {"modes": modes}


def singing_bowl(root_hz: float) -> dict[str, object]:
    """A ring's bending modes lie as n(n² − 1) / √(n² + 1)."""
    ring = [n * (n * n - 1) / math.hypot(n, 1) for n in range(2, 11)]
    modes: list[Fields] = []
    for k, multiple in enumerate(value / ring[0] for value in ring):
        first = struck(root_hz * multiple, 0.22 * multiple**0.8, 0.25 * (-0.8) ** k, 1800)
        modes += doublet(first, 0.8 * multiple**0.7, 0.45)
    return {"modes": modes}


def steelpan(root_hz: float) -> dict[str, object]:
    """A note whose curved floor feeds its octave and twelfth, among its ringing neighbours."""
    tuned = [(1, 2.6, 0.4), (2.003, 3.2, 0.05), (3.006, 4.5, 0.03), (4.01, 6, 0.015)]
    modes = [mode(root_hz * k, decay, amplitude, 0) for k, decay, amplitude in tuned]
    for hz, share in plate(60, 1.4 * root_hz, 6000, seed=1):
        modes.append(struck(hz, 7 + hz / 250, 0.012 * share, 1500))
    triads = [triad(1, 0, 0, 210), triad(2, 1, 0, 130), triad(3, 1, 1, 110)]
    return {"modes": modes, "triads": triads, "glide": 0.004}


def tuned_gong(root_hz: float) -> dict[str, object]:
    """A bossed gong: its second axial mode lies near the octave, and swells as the first feeds it."""
    modes = [mode(root_hz, 0.45, 0.4, 0), mode(2.006 * root_hz, 0.6, 0.03, 0.5)]
    for hz, share in plate(140, 1.3 * root_hz, 5000, seed=2):
        modes.append(struck(hz, 0.6 + hz / 900, 0.03 * share, 420))
    return {"modes": modes, "triads": [triad(1, 0, 0, 32)], "glide": -0.003, "bloom": 0.18}


def tam_tam(root_hz: float) -> dict[str, object]:
    """A flat plate under a soft beater. Only the bloom reaches its upper modes."""
    modes = [mode(root_hz, 0.35, 0.12, 0)]
    for hz, share in plate(120, 1.2 * root_hz, 1500, seed=3) + plate(240, 1500, 9000, seed=4):
        modes.append(struck(hz, 0.35 + hz / 4000, 0.04 * share, 260))
    return {"modes": modes, "bloom": 0.75}


def frame_drum(root_hz: float) -> dict[str, object]:
    """A membrane struck off centre. Its round modes radiate best, and so die first."""
    lowest = bessel_zeros(0, 4)[0]
    modes: list[Fields] = []
    for order in range(24):
        for zero in bessel_zeros(order, 30):
            multiple = zero / lowest
            share = bessel(order, 0.45 * zero) / bessel(order + 1, zero) ** 2 / zero
            decay_per_s = 3 + 1.6 * multiple**1.4 + (2 if order == 0 else 0)
            amplitude = 0.2 * share * (-1) ** len(modes) / multiple**0.8
            modes.append(struck(root_hz * multiple, decay_per_s, amplitude, 700))
    return {"modes": modes, "glide": 0.06}


def main() -> None:
    instruments = [
        ("bells", "Church Bell", 293.66, church_bell),
        ("bells", "Singing Bowl", 261.63, singing_bowl),
        ("drums", "Frame Drum", 98.0, frame_drum),
        ("drums", "Steelpan", 349.23, steelpan),
        ("gongs", "Tam-Tam", 82.41, tam_tam),
        ("gongs", "Tuned Gong", 146.83, tuned_gong),
    ]
    for category, name, root_hz, model in instruments:
        head = {"format": "eigentone", "version": 1, "name": name, "credit": CREDIT}
        body = {"root_hz": root_hz, "settings": {"decay_tracking": 0.4}}
        text = json.dumps(head | body | {"model": {"modal": model(root_hz)}}, separators=(",", ":"))
        path = Path(__file__).parent / category / f"{name.lower().replace(' ', '-')}.eigentone"
        path.parent.mkdir(exist_ok=True)
        path.write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
