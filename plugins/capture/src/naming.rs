//! Names a capture for what it sounds like, until the user names it.

use eigentone_dsp::modal::Mode;
use eigentone_dsp::{Model, Preset, Zone};
use eigentone_plugin::key_name;

/// A fall of 60 dB, in nepers.
const FALL_60_DB: f32 = 6.907_755;
/// A strike that rings less than the first is a knock, and one that rings more than the second a
/// long ring.
const RING_S: [f32; 2] = [0.5, 4.0];
/// An unpitched sound has exactly middle C for its root, to within this.
const UNPITCHED_HZ: (f32, f32) = (261.626, 0.01);

pub(crate) fn first_name(preset: &Preset) -> String {
    let (middle, count) = (preset.middle(), preset.zones.len());
    let keys = || preset.zones.iter().map(|zone| zone.key);
    let [low, high] = [keys().min(), keys().max()].map(|key| key_name(key.unwrap_or(middle.key)));
    let is_unpitched = middle.pad || (middle.root_hz - UNPITCHED_HZ.0).abs() < UNPITCHED_HZ.1;
    match count {
        1 if is_unpitched => character(middle).into(),
        1 => format!("{} {low}", character(middle)),
        _ if middle.pad => format!("Kit of {count}"),
        _ => format!("{} {low} to {high}", character(middle)),
    }
}

fn character(zone: &Zone) -> &'static str {
    let Model::Modal(model) = &zone.model else { return "Phrase" };
    let energy = |mode: &&Mode| mode.amplitude.powi(2) / mode.decay_per_s.max(0.01);
    let strongest = model.modes.iter().max_by(|a, b| energy(a).total_cmp(&energy(b)));
    match strongest.map_or(0.0, |mode| FALL_60_DB / mode.decay_per_s) {
        _ if zone.response.cascade.is_some() => "Shimmer",
        ring_s if ring_s < RING_S[0] => "Knock",
        ring_s if ring_s < RING_S[1] => "Ring",
        _ => "Long ring",
    }
}

#[cfg(test)]
mod tests {
    use eigentone_dsp::modal::ModalModel;

    use super::*;

    #[test]
    fn a_name_tells_the_ring_and_the_notes() {
        let zone = |hz: f32, decay_per_s| {
            let modes =
                vec![Mode { hz: hz.into(), decay_per_s, amplitude: 0.1, ..Mode::default() }];
            Zone::new(hz, Model::Modal(ModalModel { modes, ..ModalModel::default() }))
        };
        let name = |zones: &[Zone]| first_name(&Preset::new(zones.into()));
        assert_eq!(name(&[zone(220.0, 0.5)]), "Long ring A3");
        assert_eq!(name(&[zone(261.63, 40.0)]), "Knock");
        let mut pair = [zone(440.0, 5.0), zone(110.0, 5.0)];
        assert_eq!(name(&pair), "Ring A2 to A4");
        pair.iter_mut().for_each(|zone| zone.pad = true);
        assert_eq!(name(&pair), "Kit of 2");
    }
}
