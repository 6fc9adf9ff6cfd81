//! Eigentone Resonator: an effect that plays an instrument from a track's audio. All of its work is
//! done in `eigentone_player`.

#[allow(unsafe_code, missing_docs, reason = "the entry points that hosts call")]
mod entry {
    eigentone_plugin::export_clap!(eigentone_player::Resonator);
    eigentone_plugin::export_vst3!(eigentone_player::Resonator);
}
