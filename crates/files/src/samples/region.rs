//! What the opcodes of one SFZ region mean, with every controller where the library leaves it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::list::{Microphone, Sample};
use super::names::key_of_note;

/// Values by name. A later value replaces an earlier one.
pub(super) type Opcodes = BTreeMap<String, String>;

/// The opcodes that are followed, with `N` for a number. Labels say nothing of the sound.
pub(super) const KNOWN: &str = "sample default_path key lokey hikey pitch_keycenter pitch_keytrack \
    note_offset octave_offset transpose tune pitch lovel hivel xfout_lovel volume group_volume \
    master_volume global_volume amplitude amplitude_onccN amplitude_ccN amp_veltrack \
    amp_veltrack_onccN amp_velcurve_N pan pan_onccN pan_curveccN offset end loop_mode loopmode \
    trigger group off_by offby seq_length seq_position lorand hirand loccN hiccN on_loccN on_hiccN set_ccN \
    set_hdccN sw_last sw_default sw_lokey sw_hikey sw_label label_ccN label_keyN region_label \
    group_label master_label global_label ampeg_release ampeg_release_onccN ampeg_releaseccN";

/// Far above what any library asks for, and still finite as a gain.
const MAX_GAIN_DB: f32 = 100.0;

/// A region with all that it inherits.
pub(super) struct Region<'a> {
    /// The opcodes under each header that reaches it, the outermost first.
    pub levels: &'a [Opcodes],
    /// Where each controller rests, from 0 to 1.
    pub controllers: &'a BTreeMap<u32, f32>,
}

impl Region<'_> {
    pub fn text(&self, name: &str) -> Option<&str> {
        self.levels.iter().rev().find_map(|level| level.get(name)).map(String::as_str)
    }

    fn number(&self, name: &str, default: f32) -> f32 {
        self.text(name).and_then(number).unwrap_or(default)
    }

    fn whole(&self, name: &str) -> Option<i64> {
        self.text(name)?.parse::<f64>().ok().map(|value| value as i64)
    }

    /// A key given as a number or a note name.
    pub fn key(&self, name: &str) -> Option<i32> {
        let text = self.text(name)?;
        let offset = self.number("note_offset", 0.0) + 12.0 * self.number("octave_offset", 0.0);
        let key = number(text).or_else(|| Some(key_of_note(text)? as f32))?;
        Some(if key < 0.0 { -1 } else { (key + offset) as i32 })
    }

    /// The value of each opcode whose name is `prefix` and a number, by that number.
    fn numbered(&self, prefix: &str) -> BTreeMap<u32, f32> {
        let named = self.levels.iter().flat_map(|level| {
            level
                .range(prefix.to_owned()..)
                .map_while(|(name, value)| Some((name.strip_prefix(prefix)?, value)))
        });
        named.filter_map(|(index, value)| Some((index.parse().ok()?, number(value)?))).collect()
    }

    fn controller(&self, index: u32) -> f32 {
        self.controllers.get(&index).copied().unwrap_or(0.0)
    }

    /// What the resting controllers add through the opcodes whose name is `prefix` and a number.
    fn added_by(&self, prefix: &str) -> f32 {
        self.numbered(prefix).into_iter().map(|(index, depth)| depth * self.controller(index)).sum()
    }

    /// Whether a plain key plays it: no legato, pedal or other controller is needed.
    pub fn answers_a_key(&self) -> bool {
        let position = |index: u32| (127.0 * self.controller(index)).round();
        matches!(self.text("trigger"), None | Some("attack" | "first"))
            && self.key("hikey").is_none_or(|key| key >= 0)
            && self.whole("end").is_none_or(|end| end > 0)
            && self.numbered("on_locc").is_empty()
            && self.numbered("locc").into_iter().all(|(index, low)| position(index) >= low)
            && self.numbered("hicc").into_iter().all(|(index, high)| position(index) <= high)
            && self.gain_db().is_finite()
    }

    /// What regions have in common if they always sound together.
    pub fn occasion(&self) -> [i64; 8] {
        let key = |name| self.key(name).map_or(-1, i64::from);
        let scaled = |name, default| (1e3 * self.number(name, default)) as i64;
        let [low, high, turn, chance] =
            [("lovel", 1.0), ("hivel", 127.0), ("seq_position", 1.0), ("lorand", 0.0)]
                .map(|(name, default)| scaled(name, default));
        [
            key("lokey"),
            key("hikey"),
            key("pitch_keycenter"),
            low,
            high,
            turn,
            chance,
            scaled("xfout_lovel", 127.0),
        ]
    }

    fn gain_db(&self) -> f32 {
        let volumes = ["volume", "group_volume", "master_volume", "global_volume"];
        let faders =
            self.numbered("amplitude_oncc").into_iter().chain(self.numbered("amplitude_cc"));
        let amplitude = faders
            .fold(0.01 * self.number("amplitude", 100.0), |amplitude, (index, depth)| {
                amplitude * 0.01 * depth * self.controller(index)
            });
        20.0 * amplitude.abs().log10()
            + volumes.map(|name| self.number(name, 0.0)).iter().sum::<f32>()
    }

    fn pan(&self) -> f32 {
        const BIPOLAR_CURVE: f32 = 1.0;
        let curves = self.numbered("pan_curvecc");
        let turned =
            self.numbered("pan_oncc").into_iter().map(|(index, depth)| match curves.get(&index) {
                Some(&BIPOLAR_CURVE) => depth * (2.0 * self.controller(index) - 1.0),
                _ => depth * self.controller(index),
            });
        (0.01 * turned.fold(self.number("pan", 0.0), |pan, turn| pan + turn)).clamp(-1.0, 1.0)
    }

    fn release_s(&self) -> Option<f32> {
        let is_one_shot = self.text("loop_mode").or(self.text("loopmode")) == Some("one_shot");
        let added = self.added_by("ampeg_release_oncc") + self.added_by("ampeg_releasecc");
        Some(self.number("ampeg_release", 0.0) + added)
            .filter(|&seconds| seconds > 0.0 && !is_one_shot)
    }

    fn velocity_db(&self, velocity: u8) -> f32 {
        let points = self.numbered("amp_velcurve_");
        let point = |(&at, &gain): (&u32, &f32)| (at as f32, gain.clamp(0.0, 1.0));
        let (from, from_gain) =
            points.range(..=u32::from(velocity)).next_back().map_or((0.0, 0.0), point);
        let (to, to_gain) =
            points.range(u32::from(velocity) + 1..).next().map_or((127.0, 1.0), point);
        let curve = match f32::from(velocity) {
            velocity if points.is_empty() => (velocity / 127.0).powi(2),
            velocity => {
                from_gain + (to_gain - from_gain) * (velocity - from) / (to - from).max(1.0)
            }
        };
        let added = self.added_by("amp_veltrack_oncc");
        let tracking = (0.01 * (self.number("amp_veltrack", 100.0) + added)).clamp(0.0, 1.0);
        20.0 * (1.0 - tracking * (1.0 - curve)).max(1e-5).log10()
    }

    /// The region as a sample with one microphone.
    pub fn sample(&self, path: PathBuf) -> Sample {
        let (low, high) = (self.key("lokey").unwrap_or(0), self.key("hikey").unwrap_or(127));
        let follows_keys = self.number("pitch_keytrack", 100.0) != 0.0;
        let key = match self.key("pitch_keycenter").filter(|_| follows_keys) {
            Some(centre) => Some(centre.saturating_sub(self.number("transpose", 0.0) as i32)),
            None if low == high || !follows_keys => Some(low),
            // The format's default. `pitch_keycenter=sample` leaves the key to be found by ear.
            None => self.text("pitch_keycenter").is_none().then_some(60),
        };
        let velocity = |name, default| self.number(name, default).clamp(1.0, 127.0) as u8;
        let top = velocity("hivel", 127.0).min(velocity("xfout_lovel", 127.0));
        let frame = |name| self.whole(name).map(|frame| frame.max(0) as usize);
        let (gain_db, frames) = (
            self.gain_db().min(MAX_GAIN_DB),
            frame("offset").unwrap_or(0)..=frame("end").unwrap_or(usize::MAX),
        );
        Sample {
            key: key.map(|key| key.clamp(0, 127) as u8),
            is_fixed: low == high || !follows_keys,
            velocities: velocity("lovel", 1.0).min(top)..=top,
            gain_db,
            velocity_db: self.velocity_db(top),
            tune_cents: self.number("tune", self.number("pitch", 0.0)),
            release_s: self.release_s(),
            group: self.whole("group").unwrap_or(0),
            off_by: self.whole("off_by").or(self.whole("offby")).unwrap_or(0),
            microphones: vec![Microphone { path, gain_db, pan: self.pan(), frames }],
        }
    }
}

/// A number of a size that an opcode may have, with a decimal point or comma.
pub(super) fn number(text: &str) -> Option<f32> {
    text.replace(',', ".").parse().ok().filter(|value: &f32| value.abs() < 1e6)
}
