//! Instruments for tests and measures of size.

use eigentone_dsp::play::{Control, ModSource, Routes};
use eigentone_dsp::{Preset, Route};
use eigentone_files::factory;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

/// The factory's piano on each of `zones` keys, spread over the keyboard.
pub fn large_preset(zones: usize) -> Preset {
    let piano = factory::find("Upright Piano").and_then(|entry| entry.load_preset().ok());
    let piano = piano.expect("the factory has a piano");
    let copy = |n: usize| {
        let mut zone = piano.middle().clone();
        zone.key = (128 * n / zones) as u8;
        zone
    };
    Preset::new((0..zones).map(copy).collect())
}

/// Any factory instrument in a few zones and pads, with any other to morph to and wild routes.
pub(crate) fn moving_preset(rng: &mut SmallRng) -> Preset {
    let [mut preset, second] =
        [(); 2].map(|()| factory::all().choose(rng).unwrap().load_preset().unwrap());
    let zone = |key: u8| {
        let mut zone = preset.middle().clone();
        (zone.key, zone.pad, zone.choke) = (key, key < 40, 1);
        zone
    };
    preset.zones = [36, 37, 58, 62].map(zone).into();
    preset.morph_to(second);
    let route = |_| {
        let (source, info) =
            (ModSource::ALL.choose(rng).unwrap(), Control::ALL.choose(rng).unwrap().info());
        Route::new(source.id(), info.id, rng.random_range(-2.0..2.0) * (info.max - info.min))
    };
    preset.routes = (0..Routes::MAX).map(route).collect();
    preset
}
