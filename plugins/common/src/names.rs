//! What the editors call keys and zones.

use eigentone_dsp::Zone;
use eigentone_dsp::follow::pitch_class_name;

/// A MIDI key, with middle C as `C4`.
pub fn key_name(key: u8) -> String {
    format!("{}{}", pitch_class_name(key), i32::from(key / 12) - 1)
}

/// A zone's key, and its own name if it has one.
pub fn zone_name(zone: &Zone) -> String {
    match zone.name.as_str() {
        "" => key_name(zone.key),
        name => format!("{} {name}", key_name(zone.key)),
    }
}
