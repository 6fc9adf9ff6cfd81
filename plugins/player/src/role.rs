//! What differs between the Synth and the Resonator.

use eigentone_plugin::standalone;
use nice_plug::prelude::*;

/// How hosts know a plugin, and what it is for.
pub struct Role {
    pub name: &'static str,
    /// The name in the editor's header.
    pub short_name: &'static str,
    pub description: &'static str,
    pub clap_id: &'static str,
    pub clap_features: &'static [ClapFeature],
    pub vst3_id: [u8; 16],
    pub vst3_categories: &'static [Vst3SubCategory],
    pub layouts: &'static [AudioIOLayout],
    /// An effect is played by its input from the start. Its keys choose pitches, and strike nothing.
    pub is_effect: bool,
}

/// Gives a role to the framework, which reads all of it from constants.
pub trait HasRole: Send + 'static {
    /// The role.
    const ROLE: &'static Role;
}

/// The Synth's role.
pub struct AsInstrument;

impl HasRole for AsInstrument {
    const ROLE: &'static Role = &Role {
        name: "Eigentone Synth",
        short_name: "Synth",
        description: "Plays instruments learned from a few seconds of sound",
        clap_id: "org.eigentone.synth",
        clap_features: &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo],
        vst3_id: *b"EigentoneSynth\x20\x20",
        vst3_categories: &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth],
        // Some hosts give an instrument audio only on a main input and others only on a sidechain,
        // so there are both, and they are added.
        layouts: match cfg!(feature = "standalone") {
            false => &[STEREO, MONO],
            true => &[STEREO, MONO, standalone::layout(1)],
        },
        is_effect: false,
    };
}

/// The Resonator's role.
pub struct AsEffect;

impl HasRole for AsEffect {
    const ROLE: &'static Role = &Role {
        name: "Eigentone Resonator",
        short_name: "Resonator",
        description: "Plays a learned instrument from the track's audio",
        clap_id: "org.eigentone.resonator",
        clap_features: &[
            ClapFeature::AudioEffect,
            ClapFeature::Filter,
            ClapFeature::Mono,
            ClapFeature::Stereo,
        ],
        vst3_id: *b"EigentoneResonat",
        vst3_categories: &[Vst3SubCategory::Fx, Vst3SubCategory::Filter],
        layouts: &[layout(2, &[]), layout(1, &[])],
        is_effect: true,
    };
}

const STEREO: AudioIOLayout = layout(2, &[new_nonzero_u32(2)]);
const MONO: AudioIOLayout = layout(1, &[new_nonzero_u32(1)]);

const fn layout(channels: u32, sidechain: &'static [NonZeroU32]) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        aux_input_ports: sidechain,
        names: PortNames { aux_inputs: &["Sidechain"], ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}
