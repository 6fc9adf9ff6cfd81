//! Eigentone Synth: plays what was learned. All of its work is done in `eigentone_player`.

#[doc(hidden)]
pub use eigentone_player::EditorApi as Handle;
pub use eigentone_player::{
    EditorApi, Folder, Item, Kind, Learning, Loaded, Origin, Synth, editor,
};

#[allow(unsafe_code, missing_docs, reason = "the entry points that hosts call")]
mod entry {
    eigentone_plugin::export_clap!(eigentone_player::Synth);
    eigentone_plugin::export_vst3!(eigentone_player::Synth);
}
