//! The spectrum, the scope and the snapshots. The scope is held against a singular value
//! decomposition in the tests of the crate that has one.

use eigentone_dsp::analyzer::{Analyzer, Settings, Snapshot};
use eigentone_dsp::follow::{Spectrum, SpectrumFollower};
use eigentone_dsp::subspace::{Delays, Figure, Scope};

use eigentone_signals::tones::*;

fn figure(scope: &Scope) -> Figure {
    let mut figure = Figure::default();
    scope.draw(&mut figure);
    figure
}

/// The largest change of any entry of the frame, beside the length of a typical row.
fn movement(a: &Figure, b: &Figure) -> f32 {
    let pairs = a.rows().as_flattened().iter().zip(b.rows().as_flattened());
    pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f32::max) * (a.rows().len() as f32 / 2.0).sqrt()
}

fn assert_orthonormal(figure: &Figure, axes: usize) {
    for (i, j) in (0..axes).flat_map(|i| (0..axes).map(move |j| (i, j))) {
        let product: f32 = figure.rows().iter().map(|row| row[i] * row[j]).sum();
        assert!((product - f32::from(i == j)).abs() < 1e-5, "axes {i} and {j}: {product}");
    }
}

fn last_spectrum(rate: f64, sound: &[f32]) -> Spectrum {
    let mut last = Spectrum::default();
    SpectrumFollower::new(rate).process(sound, |_, spectrum| last = *spectrum);
    last
}

#[test]
fn a_sine_reads_its_amplitude_at_its_frequency_and_nowhere_else() {
    for (step, rate) in (0..24).zip([48_000.0, 44_100.0, 96_000.0].iter().cycle()) {
        let hz = 41.0 * 1.303_f32.powi(step);
        let Spectrum(levels) = last_spectrum(*rate, &tone(*rate, 0.6, hz.into(), &[0.1]));
        let band = (Spectrum::share_of(hz) * Spectrum::BANDS as f32) as usize;
        assert!((levels[band] + 20.0).abs() < 0.1, "{hz} Hz: {}", levels[band]);
        for (other, level) in levels.into_iter().enumerate() {
            let other_hz = Spectrum::hz_at(other as f32 / Spectrum::BANDS as f32);
            assert!(
                (other_hz - hz).abs() < 30.0 + 0.02 * hz || level < -80.0,
                "{hz} Hz leaks to {other_hz}: {level}"
            );
        }
    }
}

#[test]
fn ultrasound_does_not_alias() {
    let Spectrum(levels) = last_spectrum(96_000.0, &tone(96_000.0, 0.6, 40_000.0, &[1.0]));
    assert!(levels.iter().all(|&level| level < -80.0));
}

#[test]
fn a_periodic_sound_gives_one_still_figure_at_any_level_and_rate() {
    for (size, pitch_hz) in
        Delays::PRESETS.into_iter().flat_map(|size| [(size, 110.0), (size, 377.0)])
    {
        let settled = |rate: f64, gain: f64| {
            let mut scope = Scope::new(rate, Delays::preset(size).unwrap(), 2);
            let second = tone(rate, 1.0, pitch_hz, &saw(3, gain));
            (0..4).for_each(|_| scope.process(&second));
            let first = figure(&scope);
            for block in second.chunks(777) {
                scope.process(block);
                let moved = movement(&first, &figure(&scope));
                assert!(moved < 0.01, "{size} delays at {pitch_hz} Hz moved by {moved}");
            }
            first
        };
        assert!(
            movement(&settled(48_000.0, 1.0), &settled(44_100.0, 1e-3)) < 0.02,
            "{size} at {pitch_hz} Hz"
        );
    }
}

#[test]
fn the_frame_never_jumps() {
    let sound = played(RATE, 2.0, &saw(4, 0.3), |t| {
        (hz(40.0 + 7.0 * (3.0 * t).floor()), 0.01 + (3.0 * t) % 1.0)
    });
    let mut scope = Scope::new(RATE, Delays::default(), 3);
    let mut before = figure(&scope);
    for block in sound.chunks(64) {
        scope.process(block);
        let now = figure(&scope);
        assert!(movement(&before, &now) < 0.1);
        before = now;
    }
}

#[test]
fn the_frame_stays_orthonormal_for_an_hour() {
    let glide = played(RATE, 5.0, &saw(4, 0.3), |t| (80.0 + 200.0 * t, t % 1.0));
    let ten_seconds = [glide, noise(192_000, 0.2, 7), silence(0.9), garbage()].concat();
    let mut scope = Scope::new(RATE, Delays::preset(24).unwrap(), 3);
    for _ in 0..360 {
        scope.process(&ten_seconds);
    }
    scope.process(&ten_seconds[..48_000]);
    assert_orthonormal(&figure(&scope), 3);
}

#[test]
fn the_figure_comes_back_after_silence_and_garbage() {
    let sound = tone(RATE, 3.0, 196.0, &saw(3, 0.01));
    let mut scope = Scope::new(RATE, Delays::preset(96).unwrap(), 2);
    scope.process(&sound);
    let before = figure(&scope);
    scope.process(&silence(4.0));
    assert!(figure(&scope).curve.as_flattened().iter().all(|&x| x == 0.0));
    scope.process(&garbage());
    assert!(figure(&scope).curve.as_flattened().iter().all(|x| x.is_finite()));
    scope.process(&sound);
    // It may come back as its mirror image.
    for (old, new) in before.rows().iter().zip(figure(&scope).rows()) {
        assert!(
            (old[0] - new[0]).abs() < 0.002 && (old[1].abs() - new[1].abs()).abs() < 0.002,
            "{old:?} {new:?}"
        );
    }
}

#[test]
fn delays_are_sorted_and_bounded() {
    assert_eq!(Delays::new([9, 3, 0, 3]).unwrap().samples(), [0, 3, 9]);
    assert!(
        Delays::new([0]).is_err() && Delays::new([4801]).is_err() && Delays::new(0..98).is_err()
    );
    assert_eq!(Delays::evenly(1.0, 4).samples(), [0, 1600, 3200, 4800]);
    assert_eq!(Delays::default().samples().last(), Some(&276));
}

#[test]
fn a_slow_reader_of_snapshots_misses_no_frame() {
    let (mut analyzer, mut snapshot) = (Analyzer::new(RATE), Snapshot::default());
    let sound = chord(&[57], 1.0);
    analyzer.process(&sound, |_, _| {});
    assert!(!analyzer.snapshot_due());
    analyzer.set(&Settings { shown: true, ..Settings::default() }, |_| {});
    let (mut seen, mut times) = (0, Vec::new());
    for block in sound.chunks(9600) {
        analyzer.process(block, |_, _| {});
        assert!(analyzer.snapshot_due());
        analyzer.write_snapshot(&mut snapshot);
        times.extend(
            snapshot.frames.since(&mut seen).map(|frame| (100.0 * frame.time_s).round() as u32),
        );
    }
    assert_eq!(times, (0..98).collect::<Vec<_>>());
    assert!(cents(snapshot.frames.latest().gesture.pitch_hz, 220.0) < 1.0);
    assert!(snapshot.harmony.notes().eq([57]));
}
