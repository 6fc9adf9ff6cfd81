//! Instruments for tests and measures of size.

use eigentone_dsp::Preset;
use eigentone_files::factory;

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
