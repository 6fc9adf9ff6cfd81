//! Models at the ends of their ranges, and past them.

use proptest::prelude::*;

use super::*;

/// Any of the ends of a range, or a value within it.
fn extreme(low: f32, high: f32) -> impl Strategy<Value = f32> {
    prop_oneof![Just(low), Just(high), low..high]
}

fn any_model() -> impl Strategy<Value = CycleModel> {
    let levels = |count| {
        prop::collection::vec(extreme(-100.0, 60.0), count).prop_map(|db| Packed::from_db(&db))
    };
    let point = |low, high| prop::array::uniform(extreme(low, high));
    let cluster = (
        extreme(1e-6, 1.0),
        point(-1e3, 1e3),
        point(1e-3, 1e3),
        levels(LEVELS),
        levels(VARIANCES),
        extreme(-8.0, 8.0),
    )
        .prop_map(|(weight, centre, spread, levels, variance, haze_octaves)| Cluster {
            weight,
            centre,
            spread,
            levels,
            variance,
            haze_octaves,
            phases: Packed::default(),
            alpha: 0.05,
        });
    let slopes = prop::collection::vec(prop::collection::vec(extreme(-1e3, 1e3), LEVELS), AXES);
    let parts = (
        prop::collection::vec(cluster, 1..4),
        slopes,
        levels(BANDS * BODY_PER_BAND),
        extreme(-30.0, 30.0),
        extreme(-200.0, 200.0),
    );
    parts.prop_map(|(clusters, slopes, body, brightness_octaves, noisiness_db)| {
        let (mixture, mut model) = (Mixture { clusters, slopes }, model());
        model.advisor.manners[0] =
            Manner { brightness_octaves, noisiness_db, ..model.advisor.manners[0] };
        CycleModel { pitched: mixture.clone(), unpitched: mixture, body, ..model }
    })
}

/// No habits, or a note with every value at one end of its range.
fn any_habits() -> impl Strategy<Value = Habits> {
    let levels = prop::collection::vec(prop::sample::select(vec![-100.0, 0.0, 60.0]), LEVELS);
    (levels, 0..=Stage::TIMES_S.len(), 0..3usize).prop_map(|(levels, stages, notes)| {
        let [swing, typical, levels] =
            [DETAILS, DETAIL.end, LEVELS].map(|length| Packed::from_db(&levels[..length]));
        let own_db = [Motion::MOST_DB; _];
        let note = HeardNote {
            pitch_hz: 8.0,
            softer_db: 100.0,
            stages: vec![Stage { loudness_db: -24.0, levels: levels.clone() }; stages],
            levels,
            typical,
            motion: vec![Motion { pitch_cents: 20.0, own_db, shared_db: [own_db; _] }; 3],
            swing,
            jitter: Jitter::MOST,
        };
        Habits { notes: vec![note; notes], ..Habits::default() }
    })
}

#[test]
fn a_fault_in_the_habits_is_named() {
    let note = HeardNote { pitch_hz: 220.0, ..HeardNote::default() };
    let [levels, typical] = [LEVELS, 3].map(|length| Packed::from_db(&vec![0.0; length]));
    let cut_short = HeardNote { levels, typical, ..note.clone() };
    for (habits, cause) in [
        (
            Habits { notes: vec![cut_short], ..Habits::default() },
            "the length of a note's typical levels is 3",
        ),
        (Habits { notes: vec![note], ..Habits::default() }, "the length of a note's levels is 0"),
        (
            Habits { vowels: Some(Vowels::default()), ..Habits::default() },
            "the length of the vowels is 0",
        ),
    ] {
        let error = habits.validate(&model()).unwrap_err().to_string();
        assert!(error.starts_with(cause), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        max_shrink_iters: 0,
        failure_persistence: None,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]
    #[test]
    fn no_valid_model_and_no_input_makes_the_voice_blow_up(
        model in any_model(),
        habits in any_habits(),
        rate_hz in prop::sample::select(vec![1000.0, 8000.0, 48_000.0, 768_000.0]),
        inputs in prop::collection::vec(prop::array::uniform::<_, 8>(prop_oneof![-2.0f32..2.0, 0.0f32..3e4, prop::num::f32::ANY]), 12),
    ) {
        prop_assert!(model.validate().is_ok() && habits.validate(&model).is_ok());
        let (patch, mut voice, mut transfer) = (CyclePatch::with_habits(&model, 220.0, &habits), CycleVoice::new(rate_hz), Transfer::default());
        voice.start(&patch, &Expression::plain(inputs[0][0]), inputs[0][1], 3);
        for (step, [a, b, c, d, e, f, g, h]) in inputs.into_iter().enumerate() {
            let shape = Shape { noise: e, feedback: f, brightness_db_per_octave: g, formant_semitones: h, vibrato: a, width: b, ..Shape::default() };
            let expression = Expression { pan: b, timbre: Some(c), pressure: Some(d), ..Expression::plain(a) };
            let gesture = Gesture { pitch_hz: a, loudness_db: -b.abs(), noisiness: c, brightness: d };
            let (mut left, mut right) = ([0.0; 700], [0.0; 700]);
            match step / 4 {
                0 => voice.render(&patch, &shape, &expression, &mut left, &mut right),
                1 => voice.render_gesture(&patch, &shape, &expression, gesture, &mut left, &mut right),
                _ => voice.render_gesture(&patch, &shape, &expression, transfer.map(&patch, gesture, 0.01, 0.0), &mut left, &mut right),
            }
            prop_assert!(left.iter().chain(&right).all(|x| x.abs() < 200.0), "step {}", step);
        }
    }
}
