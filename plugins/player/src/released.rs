//! The calls of the first release that now belong to [`EditorApi::instruments`].

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eigentone_dsp::Instrument;
use eigentone_files::scala::Scala;
use eigentone_instruments::{Folder, Item, Learning, Loaded, Origin};
use eigentone_plugin::Notices;

use crate::api::EditorApi;

macro_rules! forward {
    ($($method:ident($($name:ident: $kind:ty),*) $(-> $result:ty)?;)*) => {$(
        #[doc(hidden)]
        pub fn $method(&self, $($name: $kind),*) $(-> $result)? {
            self.instruments.$method($($name),*)
        }
    )*};
}

impl EditorApi {
    forward! {
        notices() -> &Notices;
        loaded() -> Arc<Loaded>;
        restore(loaded: Arc<Loaded>);
        is_editing() -> bool;
        items() -> Arc<[Item]>;
        library_folder() -> &Path;
        open(origin: Origin);
        learning() -> Option<Learning>;
        cancel_learning();
        save_as(name: &str);
        export(path: PathBuf);
        rename(path: PathBuf, name: &str);
        delete(path: PathBuf);
        last_deleted() -> Option<String>;
        undo_delete();
        scala() -> Scala;
        set_scala(scala: Scala);
        list_folder(path: PathBuf);
        folder() -> Option<Arc<Folder>>;
    }

    #[doc(hidden)]
    pub fn edit(&self, instrument: Instrument) {
        self.instruments.edit(Arc::new(instrument.into()));
    }
}
