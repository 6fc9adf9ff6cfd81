//! `eigentone inspect`.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use eigentone_dsp::cycle::{CycleModel, CyclePatch};
use eigentone_dsp::modal::ModalModel;
use eigentone_dsp::play::note_name;
use eigentone_dsp::{Model, Preset, Zone};
use eigentone_files::library::Library;
use eigentone_files::{Error, factory, instrument};
use serde_json::{Value, json};

/// Show what an instrument holds
#[derive(clap::Args)]
pub struct Args {
    /// An instrument file, or the name of a factory or library instrument
    instrument: PathBuf,
    /// Print JSON, for other programs
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let instrument = find_instrument(&args.instrument)?;
    let mut out = BufWriter::new(io::stdout().lock());
    if args.json {
        writeln!(out, "{:#}", report(&instrument)?)?;
    } else {
        describe(&instrument, &mut out)?;
    }
    Ok(out.flush()?)
}

/// The file at `name`, or else the factory or library instrument called so.
pub fn find_instrument(name: &Path) -> Result<Preset, Error> {
    let Some(plain) = name.to_str().filter(|_| !name.is_file()) else {
        return read(name);
    };
    let is_path = name.components().count() > 1 || plain.ends_with(instrument::EXTENSION);
    if let Some(entry) = factory::find(plain).filter(|_| !is_path) {
        return entry.load_preset();
    }
    let found =
        if plain.ends_with(instrument::EXTENSION) { None } else { Library::default().find(plain) };
    match found {
        Some(path) => read(&path),
        None if is_path || name.exists() => read(name),
        None => Err(Error::new(
            name,
            "no file or instrument has this name; `eigentone list` shows the instruments",
        )),
    }
}

fn read(path: &Path) -> Result<Preset, Error> {
    let instrument = instrument::read_preset(path)?;
    if let Some(note) = instrument::encoding_note(path) {
        eprintln!("note: {}: {note}", path.display());
    }
    Ok(instrument)
}

pub fn engine_name(model: &Model) -> &'static str {
    match model {
        Model::Modal(_) => "modal",
        Model::Cycle(_) => "cycle",
    }
}

/// A user's text on one line, with nothing that would steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Goes through text, so that a 32-bit number keeps its short form.
fn to_value(value: &impl serde::Serialize) -> serde_json::Result<Value> {
    serde_json::from_str(&serde_json::to_string(value)?)
}

fn zone_report(zone: &Zone) -> serde_json::Result<Value> {
    Ok(json!({
        "name": zone.name,
        "key": zone.key,
        "root_hz": to_value(&zone.root_hz)?,
        "pad": zone.pad,
        "choke": zone.choke,
        "tune_cents": to_value(&zone.tune_cents)?,
        "level_db": to_value(&zone.level_db)?,
        "pan": to_value(&zone.pan)?,
        "stereo": zone.stereo.is_some(),
        "mismatch_db": to_value(&zone.mismatch_db)?,
    }))
}

fn by_key(preset: &Preset) -> impl Iterator<Item = &Zone> {
    preset.indices_by_key().into_iter().map(|index| &preset.zones[index])
}

/// The fields of a model are those of the middle zone.
fn report(instrument: &Preset) -> serde_json::Result<Value> {
    let (middle, zones) = (instrument.middle(), by_key(instrument).map(zone_report));
    let mut report = json!({
        "name": instrument.name,
        "credit": instrument.credit,
        "engine": engine_name(&middle.model),
        "root_hz": to_value(&middle.root_hz)?,
        "settings": to_value(&instrument.settings)?,
        "mismatch_db": to_value(&middle.mismatch_db)?,
        "routes": to_value(&instrument.routes)?,
        "second": instrument.second.as_ref().map(|second| &second.name),
        "zones": zones.collect::<Result<Vec<_>, _>>()?,
    });
    match &middle.model {
        Model::Modal(model) => {
            report["modes"] = to_value(&model.modes)?;
            report["triads"] = to_value(&model.triads)?;
            report["glide"] = to_value(&model.glide)?;
            report["bloom"] = to_value(&model.bloom)?;
            report["noise_bands"] = model.noise.bands.len().into();
            report["nonlinearity"] = to_value(&model.nonlinearity)?;
        }
        Model::Cycle(model) => {
            report["clusters"] = model.pitched.clusters.len().into();
            report["unpitched_clusters"] = model.unpitched.clusters.len().into();
        }
    }
    Ok(report)
}

fn describe_zone(zone: &Zone, out: &mut impl Write) -> io::Result<()> {
    let kind = if zone.pad { "pad" } else { "zone" };
    write!(
        out,
        "{kind:12}key {:3}, {:.2} Hz ({})",
        zone.key,
        zone.root_hz,
        note_name(zone.root_hz)
    )?;
    let details = [
        zone.stereo.is_some().then(|| "stereo".to_owned()),
        (zone.choke != 0).then(|| format!("choke group {}", zone.choke)),
        (!zone.name.is_empty()).then(|| printable(&zone.name)),
    ];
    details.iter().flatten().try_for_each(|detail| write!(out, ", {detail}"))?;
    writeln!(out)
}

fn describe(instrument: &Preset, out: &mut impl Write) -> io::Result<()> {
    let middle = instrument.middle();
    writeln!(out, "name        {}", printable(&instrument.name))?;
    if !instrument.credit.is_empty() {
        writeln!(out, "credit      {}", printable(&instrument.credit))?;
    }
    writeln!(out, "engine      {}", engine_name(&middle.model))?;
    if let Some(second) = &instrument.second {
        writeln!(out, "morphs to   {}", printable(&second.name))?;
    }
    for route in &instrument.routes {
        writeln!(
            out,
            "route       {}:{}={}",
            printable(&route.source),
            printable(&route.control),
            route.amount
        )?;
    }
    if !instrument.is_plain() {
        by_key(instrument).try_for_each(|zone| describe_zone(zone, out))?;
    }
    if instrument.zones.len() > 1 {
        writeln!(out, "\nThe middle zone, on key {}:", middle.key)?;
    }
    writeln!(out, "root_hz     {:.2} ({})", middle.root_hz, note_name(middle.root_hz))?;
    if let Some(mismatch_db) = middle.mismatch_db {
        writeln!(out, "mismatch    {mismatch_db:.2} dB from the recording")?;
    }
    for (id, value) in &instrument.settings {
        writeln!(out, "setting     {}={value}", printable(id))?;
    }
    match &middle.model {
        Model::Modal(model) => describe_modes(model, out),
        Model::Cycle(model) => describe_cycles(model, middle.root_hz, out),
    }
}

fn describe_modes(model: &ModalModel, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "noise       {} bands", model.noise.bands.len())?;
    if model.is_linear() {
        writeln!(out, "nonlinear   no")?;
    } else {
        let (triads, cents) = (model.triads.len(), 1200.0 * (1.0 + model.glide).log2());
        writeln!(
            out,
            "nonlinear   {triads} triads, glide {cents:+.0} cents, bloom {:.2}",
            model.bloom
        )?;
    }
    if let Some(measured) = model.nonlinearity {
        writeln!(
            out,
            "measured    e_Δ {:.1} dB, Φ {:.1} dB",
            measured.e_delta_db, measured.phi_db
        )?;
    }
    writeln!(out, "modes       {}\n", model.modes.len())?;
    let mut modes = model.modes.clone();
    modes.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    super::modes::write_table(&modes, out)
}

fn describe_cycles(model: &CycleModel, root_hz: f32, out: &mut impl Write) -> io::Result<()> {
    let (pitched, unpitched) = (model.pitched.clusters.len(), model.unpitched.clusters.len());
    writeln!(out, "clusters    {pitched} with a pitch, {unpitched} without")?;
    let patch = CyclePatch::new(model, root_hz);
    let pitches = || patch.clusters().iter().map(|cluster| cluster.gesture.pitch_hz);
    let (low, high) = (pitches().fold(f32::MAX, f32::min), pitches().fold(0.0, f32::max));
    writeln!(out, "heard       {low:.1} to {high:.1} Hz")?;
    writeln!(out, "loud note   {:.1} dBFS", model.advisor.loud_db)
}
