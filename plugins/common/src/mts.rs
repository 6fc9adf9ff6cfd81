//! A client of MTS-ESP, by which one plugin tunes all the others in a project.
//!
//! The plugins meet in a shared library that the user installs. The functions and their places are
//! those of ODDSound's `libMTSClient`.
#![allow(unsafe_code, reason = "MTS-ESP is a C interface")]

use std::ffi::c_char;
use std::path::{Path, PathBuf};

use eigentone_dsp::play::Tuning;
use libloading::Library;

/// Stands for every MIDI channel.
const ANY_CHANNEL: c_char = -1i8 as c_char;

/// A registered client. It leaves when it is dropped.
pub struct MtsClient {
    has_master: unsafe extern "C" fn() -> bool,
    table: unsafe extern "C" fn() -> *const f64,
    is_unmapped: unsafe extern "C" fn(c_char, c_char) -> bool,
    deregister: unsafe extern "C" fn(),
    /// Keeps those functions in memory.
    _library: Library,
}

fn installed_library() -> Option<PathBuf> {
    if cfg!(windows) {
        Some(Path::new(&std::env::var_os("CommonProgramFiles")?).join("MTS-ESP/LIBMTS.dll"))
    } else if cfg!(target_os = "macos") {
        Some("/Library/Application Support/MTS-ESP/libMTS.dylib".into())
    } else {
        Some("/usr/local/lib/libMTS.so".into())
    }
}

impl MtsClient {
    /// Registers with the library, if one is installed. This reads the disk.
    pub fn connect() -> Option<Self> {
        Self::at(&installed_library()?)
    }

    fn at(path: &Path) -> Option<Self> {
        // SAFETY: The user installed this library for plugins to load, and each function has the
        // type that its interface gives it.
        unsafe {
            let library = Library::new(path).ok()?;
            let register = *library.get::<unsafe extern "C" fn()>(b"MTS_RegisterClient\0").ok()?;
            let client = Self {
                has_master: *library.get(b"MTS_HasMaster\0").ok()?,
                table: *library.get(b"MTS_GetTuningTable\0").ok()?,
                is_unmapped: *library.get(b"MTS_ShouldFilterNote\0").ok()?,
                deregister: *library.get(b"MTS_DeregisterClient\0").ok()?,
                _library: library,
            };
            register();
            Some(client)
        }
    }

    /// The master's tuning just now, if there is a master. It is meant for the audio thread.
    pub fn tuning(&self) -> Option<Tuning> {
        // SAFETY: The table holds a frequency for each of the 128 keys while the library is loaded.
        // The master may write to it at any time, so each entry is read afresh.
        unsafe {
            let table =
                (self.has_master)().then(|| (self.table)()).filter(|table| !table.is_null())?;
            Some(Tuning::from_fn(|key| {
                let is_mapped = !(self.is_unmapped)(key as c_char, ANY_CHANNEL);
                is_mapped.then(|| table.add(key.into()).read_volatile())
            }))
        }
    }
}

impl Drop for MtsClient {
    fn drop(&mut self) {
        // SAFETY: The library is still loaded, as fields are dropped after this.
        unsafe { (self.deregister)() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Has a master once two clients are registered. Key `n` is at `100 + n` Hz, and 61 is unmapped.
    const LIBRARY: &str = r#"
        use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
        static CLIENTS: AtomicI32 = AtomicI32::new(0);
        static TABLE: [f64; 128] = {
            let (mut table, mut key) = ([0.0; 128], 0);
            while key < 128 { table[key] = 100.0 + key as f64; key += 1; }
            table
        };
        #[no_mangle] extern "C" fn MTS_RegisterClient() { CLIENTS.fetch_add(1, SeqCst); }
        #[no_mangle] extern "C" fn MTS_DeregisterClient() { CLIENTS.fetch_sub(1, SeqCst); }
        #[no_mangle] extern "C" fn MTS_HasMaster() -> bool { CLIENTS.load(SeqCst) > 1 }
        #[no_mangle] extern "C" fn MTS_GetTuningTable() -> *const f64 { TABLE.as_ptr() }
        #[no_mangle] extern "C" fn MTS_ShouldFilterNote(key: i8, _: i8) -> bool { key == 61 }
    "#;

    #[test]
    fn it_follows_a_master_while_there_is_one_and_does_without_the_library() {
        let folder = tempfile::tempdir().unwrap();
        let (source, library) = (folder.path().join("mts.rs"), folder.path().join("mts.library"));
        assert!(MtsClient::at(&library).is_none());
        std::fs::write(&source, LIBRARY).unwrap();
        let mut rustc = std::process::Command::new("rustc");
        rustc.args(["--edition=2021", "--crate-type=cdylib", "-o"]).args([&library, &source]);
        assert!(rustc.status().unwrap().success());

        let client = MtsClient::at(&library).unwrap();
        assert_eq!(client.tuning(), None);
        let other = MtsClient::at(&library);
        let tuning = client.tuning().unwrap();
        assert_eq!([60, 61].map(|key| tuning.pitch_hz(key)), [Some(160.0), None]);
        drop(other);
        assert_eq!(client.tuning(), None);
    }
}
