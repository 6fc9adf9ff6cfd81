"""The plugins in Debian's Ardour, without its editor."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from pedalboard.io import AudioFile
from signals import RATE, cents_from

SCANNERS = sorted(Path("/usr/lib").glob("ardour*/ardour-vst3-scanner"))

pytestmark = pytest.mark.skipif(not SCANNERS, reason="needs Ardour as Debian installs it")


@pytest.fixture
def bounce(bundled, tmp_path):
    """Bounces one note through the plugins that it is given, and returns the sound in mono."""
    scanner = SCANNERS[-1]
    outside = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    environment = {**outside, "HOME": str(tmp_path), "LD_LIBRARY_PATH": str(scanner.parent)}

    def run(*command):
        subprocess.run(command, env=environment, check=True, timeout=300)

    for bundle in bundled.glob("*.vst3"):
        installed = shutil.copytree(bundle, tmp_path / ".vst3" / bundle.name)
        # Ardour distrusts a scan that is not from a later second than the plugin's file.
        for path in installed.rglob("*.so"):
            os.utime(path, (1e9, 1e9))
        run(scanner, installed)

    def through(*plugins):
        names = [f"Eigentone {plugin}" for plugin in plugins]
        run(f"{scanner.parent.name}-lua", Path(__file__).with_name("bounce.lua"), tmp_path, *names)
        # Ardour writes a file for each channel.
        channels = []
        for path in (tmp_path / "session").rglob("bounce*.wav"):
            with AudioFile(str(path)) as file:
                channels.append(file.read(file.frames)[0])
        assert len(channels) == 2
        return np.mean(channels, axis=0)

    return through


def test_a_midi_track_plays_on_time_and_in_tune(bounce):
    sound = bounce("Synth", "Analyzer")
    # The note is on the second beat, at 120 a minute.
    assert abs(np.argmax(np.abs(sound) > 1e-3) - RATE // 2) < 50
    assert abs(cents_from(440, sound)) < 3
    assert np.argmax(np.abs(sound)) < 0.6 * RATE


def test_the_resonator_takes_up_the_tracks_note(bounce):
    sound = bounce("Synth", "Analyzer", "Resonator")
    # A bar on the same key starts from rest, and swells while the struck one rings it.
    assert abs(np.argmax(np.abs(sound) > 1e-5) - RATE // 2) < 50
    assert abs(cents_from(440, sound)) < 3
    assert np.argmax(np.abs(sound)) > 0.6 * RATE
