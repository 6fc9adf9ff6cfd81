//! Routes, the second instrument, MIDI learn and the browser's marks.

use eigentone_dsp::play::Control;

use super::rig::Rig;

fn routes(rig: &Rig) -> Vec<(String, String, f32)> {
    let loaded = rig.api.instruments.loaded();
    let rounded = |amount: f32| (100.0 * amount).round() / 100.0;
    loaded
        .preset
        .routes
        .iter()
        .map(|it| (it.source.clone(), it.control.clone(), rounded(it.amount)))
        .collect()
}

#[test]
fn a_source_is_dragged_onto_a_knob_given_an_amount_removed_and_undone() {
    let mut rig = Rig::new();
    rig.choose_lid();
    rig.gestures();
    let prepared = rig.api.instruments.loaded().prepared.clone();
    let from = rig.place("Drag LFO 1").center();
    rig.drag(from, rig.place("Brightness").center() - from);
    let route = |amount| [("lfo1".to_owned(), "brightness".to_owned(), amount)];
    assert_eq!((routes(&rig), rig.gestures()), (route(3.0).into(), 0));
    assert!(std::sync::Arc::ptr_eq(&prepared, &rig.api.instruments.loaded().prepared));

    rig.click("Routes");
    rig.click("Type Brightness");
    rig.enter("-1,5 dB/oct");
    rig.wait(|rig| routes(rig) == route(-1.5));
    rig.click("Sound");
    rig.right_click("Brightness");
    rig.click("Remove LFO 1");
    rig.wait(|rig| routes(rig).is_empty());
    for amounts in [&route(-1.5)[..], &route(3.0), &[]] {
        rig.click("Undo");
        assert_eq!(routes(&rig), amounts);
    }
}

#[test]
fn a_second_instrument_is_picked_and_removed() {
    let mut rig = Rig::new();
    rig.click("Space");
    rig.click("Choose a second instrument");
    rig.click("Pan lid");
    rig.wait_for("To Pan lid");
    rig.wait(|rig| rig.api.instruments.loaded().preset.second.is_some());
    assert_eq!(rig.api.instruments.loaded().preset.name, "Marimba");
    rig.click("Remove the second instrument");
    rig.wait(|rig| rig.api.instruments.loaded().preset.second.is_none());
}

#[test]
fn typing_finds_a_second_instrument_far_down_the_list() {
    let mut rig = Rig::new();
    rig.click("Space");
    rig.click("Choose a second instrument");
    assert!(!rig.shows("Tam-Tam"));
    rig.enter("TAM");
    rig.click("Tam-Tam");
    rig.wait_for("To Tam-Tam");
}

#[test]
fn a_knob_learns_the_next_controller_and_forgets_it() {
    let mut rig = Rig::new();
    rig.right_click("Decay");
    rig.click("MIDI learn");
    let heard = [100, 21, 22, 21].map(|number| rig.api.midi_learn().moved(number));
    assert_eq!(heard, [None, Some(Control::Decay), None, Some(Control::Decay)]);
    rig.right_click("Decay");
    rig.click("Forget CC 21");
    assert_eq!(rig.api.midi_learn().moved(21), None);
}

#[test]
fn the_list_is_narrowed_by_kind_tag_and_favourites_and_plays_what_is_chosen() {
    let mut rig = Rig::new();
    rig.click("Cycle");
    assert!(rig.shows("Cello") && !rig.shows("Pan lid"));
    rig.click("All");
    rig.right_click("Pan lid");
    rig.click("Tags…");
    rig.enter("Kitchen, bright");
    rig.click("Filter by tag");
    rig.wait_for("kitchen");
    rig.click("kitchen");
    assert!(rig.shows("Pan lid") && !rig.shows("Kalimba"));

    rig.click("Play on Select");
    rig.wait(|rig| rig.api.instruments.auditions());
    rig.click("Pan lid");
    rig.wait(|rig| rig.peak > 0.01);
    rig.click("Favourite");
    rig.wait_for("No favourite");
    rig.click("Tagged kitchen");
    rig.click("Any tag");
    rig.click("Favourites only");
    assert!(rig.shows("Pan lid") && !rig.shows("Kalimba"));
    rig.wait(|rig| rig.api.snapshot().keys_down == 0);
}
