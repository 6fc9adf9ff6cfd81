use proptest::prelude::*;

use super::*;

const CLEAN: &str = "time,pitch_hz,loudness_db,noisiness,brightness\n\
                     0.00,1046.5000,-20.50,0.12500,3.0000\n\
                     0.01,0.0000,-120.00,1.00000,1.5000\n";

fn parse(text: String) -> Result<Vec<GestureRow>, String> {
    Ok(super::parse(text, &FORMANTS)?.into_iter().map(|row| row.0).collect())
}

#[test]
fn formants_are_read_where_they_are_given() {
    let text = "time,pitch,loudness,noisiness,brightness,Formant 2 (Hz),formant_1_hz\n\
                0,220,-20,0,3,1200,700\n0.01,220,-20,0,3,,650\n";
    let rows = super::parse(text.into(), &FORMANTS).unwrap();
    assert_eq!([rows[0].1, rows[1].1], [[700.0, 1200.0, 0.0], [650.0, 0.0, 0.0]]);
    let problem = parse(text.replace("650", "-5")).unwrap_err();
    assert!(problem.starts_with("row 3, column G (formant_1_hz): -5 is out"), "{problem}");
}

#[test]
fn what_is_read_is_written_back() {
    let mut bytes = Vec::new();
    let mut writer = GestureWriter::new(&mut bytes, &[""; 0]).unwrap();
    let rows = parse(CLEAN.into()).unwrap();
    assert_eq!((rows[1].time_s, rows[0].gesture.pitch_hz), (0.01, 1046.5));
    rows.iter().for_each(|row| writer.write(row.time_s, row.gesture, &[0; 0]).unwrap());
    writer.finish().unwrap();
    assert_eq!(String::from_utf8(bytes).unwrap(), CLEAN);
}

#[test]
fn an_edited_table_gives_the_same_gestures() {
    let edited = "sep=;\nTake 2, bar 4;;\n\n;Brightness;Time (s);note;Pitch [Hz];NOISINESS;loudness_db\n\
                  ;1,5;0,01;\"rest; long\";0;100%;-120\n;;;\n;3;0;C;1.046,5;0,125; \u{2212}20,5 ;\n";
    for text in [
        edited.to_owned(),
        CLEAN.replace(',', "\t"),
        format!("# {}", CLEAN.replace(',', "   ").replace('.', ",")),
        CLEAN.replace(',', ", "),
        CLEAN.replacen('\n', "\ns,Hz,dBFS,0-1,1\n", 1),
        CLEAN.replacen('\n', "\n[seconds],(Hz),dB,,-\n", 1).repeat(2),
        "time,pitch,loudness,noisiness,brightness\nms,kHz,dB,%,\n0,1.0465,-20.5,12.5,3\n10,0,-120,100%,1.5\n".into(),
        format!("{CLEAN}# again\n{CLEAN}"),
    ] {
        assert_eq!(parse(text.clone()), parse(CLEAN.into()), "{text}");
    }
}

#[test]
fn a_fault_is_named_by_row_and_column() {
    for (from, to, message) in [
        ("\n0.01,0.0000", "\n\n0.01,high", "row 4, column B (pitch_hz): \"high\" is not a"),
        ("-20.50", "", "row 2, column C (loudness_db): the cell is empty"),
        ("0.12500", "12.5", "row 2, column D (noisiness): 12.5 is out of range"),
        ("0.01,", "#REF!,", "row 3, column A (time)"),
        ("0.01,", "0.00,", "rows 2 and 3 both have the time 0"),
        (".", ",", "row 2 has 10 cells"),
        ("ness\n", "ness\ns,MIDI,dB,,\n", "row 2, column B (pitch_hz): \"MIDI\" is neither"),
        ("noisiness", "noise", "row 1 has no column noisiness"),
    ] {
        let problem = parse(CLEAN.replace(from, to)).unwrap_err();
        assert!(problem.starts_with(message), "{problem}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]
    #[test]
    fn a_damaged_table_is_refused_or_finite(at in 0..CLEAN.len(), junk in "[-0-9e.,;\"#%é \t\n]{1,6}") {
        let text = format!("{}{junk}{}", &CLEAN[..at], &CLEAN[at..]);
        for row in parse(text).unwrap_or_default() {
            prop_assert!(row.time_s.is_finite() && row.gesture.pitch_hz.is_finite());
        }
    }
}
