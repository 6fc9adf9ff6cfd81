"""The plugins under pedalboard, which is JUCE's host code."""

import json
import re
import subprocess
import sys
import threading
import time

import mido
import numpy as np
import pedalboard
import pytest
from signals import RATE, cents_from, framed, phrase, strike, times

# Without this, pedalboard takes minutes to probe the hidden parameters that carry MIDI controllers.
pedalboard._pedalboard.PARAMETER_NAME_REGEXES_TO_IGNORE.add(re.compile(r"MIDI Ch\. "))

NOTE = [mido.Message("note_on", note=69, velocity=100)]


@pytest.fixture
def load(bundled):
    return lambda name: pedalboard.load_plugin(str(bundled / f"Eigentone {name}.vst3"))


def wait_for(found):
    deadline = time.monotonic() + 180
    while not (result := found()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def capture_and_follow(load, library, sound):
    analyzer, synth = load("Analyzer"), load("Synth")
    first = synth(NOTE, 0.2, RATE)
    synth.follow_captures = True
    analyzer.capture = True
    assert np.array_equal(analyzer(framed(sound), RATE), framed(sound))
    (file,) = wait_for(lambda: list(library.rglob("*.eigentone")))
    wait_for(lambda: not np.array_equal(synth(NOTE, 0.2, RATE), first))
    return synth, file


def test_a_strike_is_captured_played_saved_and_reopened(load, library):
    synth, file = capture_and_follow(load, library, strike())
    played = synth(NOTE, 1, RATE)
    assert abs(cents_from(440, played.mean(0))) < 2
    project = synth.raw_state
    file.unlink()
    reopened = load("Synth")
    reopened.raw_state = project
    assert np.array_equal(reopened(NOTE, 1, RATE), played)


def test_a_phrase_is_captured_and_played_from_keys_and_from_audio(load, library):
    synth, file = capture_and_follow(load, library, phrase())
    assert "cycle" in json.loads(file.read_text())["zones"][0]["model"]
    assert abs(cents_from(440, synth(NOTE, 2, RATE).mean(0))) < 10
    synth.input = "Free"
    hum = framed(0.2 * np.sin(2 * np.pi * 261.6 * times(1)))
    sung = synth.process(hum, RATE).mean(0)
    assert abs(cents_from(261.6, sung)) < 10
    assert not np.allclose(sung, hum[0], atol=0.01)


def test_the_block_size_and_the_wheel_at_rest_change_nothing(load):
    synth = load("Synth")
    plain = synth(NOTE, 0.5, RATE, buffer_size=16_384)
    at_rest = [mido.Message("pitchwheel", pitch=0), *NOTE]
    assert np.array_equal(synth(at_rest, 0.5, RATE, buffer_size=31), plain)
    bent = synth([mido.Message("pitchwheel", pitch=8191), *NOTE], 0.5, RATE)
    assert abs(cents_from(440, bent.mean(0)) - cents_from(440, plain.mean(0)) - 200) < 2


@pytest.mark.parametrize("step_s", [0, 1e-4])
@pytest.mark.parametrize(
    ("parameter", "value", "channel", "wheel"), [(0, 12, 0, 8191), (6, 15, 1, 2048)]
)
def test_a_closed_bend_range_or_mpe_zone_is_obeyed(load, parameter, value, channel, wheel, step_s):
    synth = load("Synth")
    plain = synth(NOTE, 0.5, RATE)
    changes = [(101, 0), (100, parameter), (6, value), (101, 127), (100, 127)]
    messages = [
        mido.Message("control_change", control=control, value=byte, time=n * step_s)
        for n, (control, byte) in enumerate(changes)
    ]
    messages.append(mido.Message("pitchwheel", channel=channel, pitch=wheel, time=5 * step_s))
    messages.append(NOTE[0].copy(channel=channel, time=5 * step_s))
    bent = synth(messages, 0.5, RATE)
    assert abs(cents_from(880, bent.mean(0)) - cents_from(440, plain.mean(0))) < 2


def test_a_program_change_chooses_another_instrument(load):
    synth = load("Synth")
    first = synth(NOTE, 0.2, RATE)
    assert np.array_equal(synth(NOTE, 0.2, RATE), first)
    synth([mido.Message("program_change", program=3)], 0.01, RATE)
    wait_for(lambda: not np.array_equal(synth(NOTE, 0.2, RATE), first))


def test_both_run_on_a_mono_track(load):
    """JUCE then also switches the sidechain off, and gives null pointers for it."""
    sound = framed(strike())[:1]
    assert np.array_equal(load("Analyzer")(sound, RATE), sound)
    assert np.abs(load("Synth")(NOTE, 0.2, RATE, num_channels=1)).max() > 0.01


def test_the_class_ids_stay(bundled):
    for name, class_id in [("Analyzer", b"EigentoneAnalyze"), ("Synth", b"EigentoneSynth  ")]:
        plugin = pedalboard.load_plugin(str(bundled / f"Eigentone {name}.vst3"))
        assert plugin.name == f"Eigentone {name}"
        # A VST3 preset names its class in hexadecimal, after eight bytes.
        assert bytes.fromhex(plugin.preset_data[8:40].decode()) == class_id


def remove_instances_right_after_automation(path):
    """Automation from another thread queues tasks in the framework. See `TaskQueue`."""
    for _ in range(12):
        analyzer = pedalboard.load_plugin(path)
        analyzer(np.zeros((2, 64), np.float32), RATE)
        for parameter in analyzer._parameters:
            parameter.raw_value = 0.75
        silence = np.zeros((2, 64), np.float32)
        audio = threading.Thread(target=analyzer, args=(silence, RATE), kwargs={"reset": False})
        audio.start()
        audio.join()
        del analyzer, audio, parameter


def test_removing_instances_right_after_automation_does_not_abort(bundled):
    subprocess.run([sys.executable, __file__, bundled / "Eigentone Analyzer.vst3"], check=True)


if __name__ == "__main__":
    remove_instances_right_after_automation(sys.argv[1])


def test_the_resonator_rings_from_its_track_with_its_defaults(load):
    resonator = load("Resonator")
    click = np.zeros((2, RATE), np.float32)
    click[:, 100:110] = 0.5
    rung = resonator(click, RATE)
    assert resonator.is_effect
    assert not rung[:, :100].any() and np.abs(rung[:, RATE // 4 :]).max() > 1e-4
