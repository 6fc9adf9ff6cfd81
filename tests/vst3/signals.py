"""Sounds of known content, and measures of sound."""

import numpy as np

RATE = 48_000


def times(seconds):
    return np.arange(int(seconds * RATE)) / RATE


def framed(sound):
    """In stereo, with the silence around it that a capture needs."""
    return np.tile(np.pad(sound, (RATE // 5, 2 * RATE)), (2, 1)).astype(np.float32)


def strike():
    t = times(1.5)
    modes = [(330, 5, 0.3), (909.6, 9, 0.15), (1783.2, 14, 0.08)]
    return sum(size * np.exp(-decay * t) * np.sin(2 * np.pi * hz * t) for hz, decay, size in modes)


def phrase():
    t = times(0.5)
    force = np.sin(2 * np.pi * t) ** 0.3
    return np.concatenate(
        [
            sum(
                0.12 * force * (0.45 + 0.3 * force) ** (n - 1) * np.sin(2 * np.pi * n * hz * t)
                for n in range(1, 11)
            )
            for hz in (196, 247, 294, 220, 330)
        ]
    )


def cents_from(hz, sound):
    """How far the strongest sinusoid lies above `hz`."""
    size = 1 << 20
    spectrum = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), size))
    return 1200 * np.log2(spectrum.argmax() * RATE / size / hz)
