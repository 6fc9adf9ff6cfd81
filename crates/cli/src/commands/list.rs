//! `eigentone list`.

use std::io::{self, BufWriter, Write};

use eigentone_dsp::Instrument;
use eigentone_dsp::play::note_name;
use eigentone_files::library::Library;
use eigentone_files::{factory, instrument};
use serde::Serialize;

use super::inspect::{engine_name, printable};

/// List the factory instruments and those in your library
#[derive(clap::Args)]
pub struct Args {
    /// Print JSON, for other programs
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Row {
    name: String,
    engine: &'static str,
    root_hz: f32,
    /// A factory instrument's family.
    #[serde(skip_serializing_if = "Option::is_none")]
    category: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tags: Vec<String>,
    /// A library instrument's file.
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<String>,
}

#[derive(Serialize)]
struct Listing {
    factory: Vec<Row>,
    library: Vec<Row>,
}

impl Row {
    fn new(instrument: Instrument) -> Self {
        let (engine, root_hz) = (engine_name(&instrument.model), instrument.root_hz);
        Self {
            name: instrument.name,
            engine,
            root_hz,
            category: None,
            tags: Vec::new(),
            path: None,
        }
    }

    fn built_in(entry: &factory::Entry) -> Self {
        Self {
            name: entry.name.clone(),
            engine: if entry.is_modal() { "modal" } else { "cycle" },
            root_hz: entry.root_hz(),
            category: Some(entry.category.clone()),
            tags: entry.tags.clone(),
            path: None,
        }
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (library, mut listing) = (Library::default(), Listing { factory: vec![], library: vec![] });
    for entry in factory::all() {
        listing.factory.push(Row::built_in(entry));
    }
    for entry in library.entries() {
        let path = Some(entry.path.to_string_lossy().into_owned());
        match instrument::read(&entry.path) {
            Ok(instrument) => listing.library.push(Row { path, ..Row::new(instrument) }),
            Err(error) => eprintln!("warning: {error}"),
        }
    }
    let mut out = BufWriter::new(io::stdout().lock());
    if args.json {
        writeln!(out, "{}", serde_json::to_string_pretty(&listing)?)?;
    } else {
        writeln!(out, "Factory")?;
        print(&listing.factory, &mut out)?;
        writeln!(out, "\nLibrary ({})", library.folder().display())?;
        print(&listing.library, &mut out)?;
    }
    Ok(out.flush()?)
}

fn print(rows: &[Row], out: &mut impl Write) -> io::Result<()> {
    if rows.is_empty() {
        writeln!(
            out,
            "  Empty. Capture a sound with the Analyzer, or `eigentone learn` into this folder."
        )?;
    }
    for row in rows {
        let (name, root) = (printable(&row.name), note_name(row.root_hz));
        let place =
            printable(row.category.as_ref().or(row.path.as_ref()).map_or("", String::as_str));
        let tags =
            if row.tags.is_empty() { String::new() } else { format!(": {}", row.tags.join(", ")) };
        writeln!(out, "  {name:<24} {:<6} {root:<11} {place}{tags}", row.engine)?;
    }
    Ok(())
}
