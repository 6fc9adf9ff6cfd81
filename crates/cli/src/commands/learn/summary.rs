//! What `learn` prints of the instrument that it made.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use eigentone_dsp::modal::ModalModel;
use eigentone_dsp::play::note_name;
use eigentone_dsp::{Model, Zone};
use eigentone_learn::{LearnedPreset, LeftOut, describe};

use crate::commands::inspect::{engine_name, printable};

/// So many strikes that were left out are listed.
const MOST_LEFT_OUT: usize = 8;

pub fn write(
    learned: &LearnedPreset,
    inputs: &[PathBuf],
    output: &Path,
    out: &mut impl Write,
) -> io::Result<()> {
    let output = printable(&output.display().to_string());
    match &learned.preset.zones[..] {
        [zone] if !zone.pad => write_one(zone, &output, out)?,
        _ => write_zones(learned, &output, out)?,
    }
    for LeftOut { strike, reason, .. } in learned.left_out.iter().take(MOST_LEFT_OUT) {
        let file = inputs.get(strike.recording).filter(|_| inputs.len() > 1);
        let file = file.map(|path| format!(" of {}", printable(&path.display().to_string())));
        let (at_s, file) = (strike.start_s, file.unwrap_or_default());
        writeln!(out, "  left out the strike at {at_s:.2} s{file}: {reason}")?;
    }
    if let Some(more @ 1..) = learned.left_out.len().checked_sub(MOST_LEFT_OUT) {
        writeln!(out, "  and {more} more")?;
    }
    learned.advice.first().map_or(Ok(()), |advice| writeln!(out, "  To improve it: {advice}"))
}

fn write_one(zone: &Zone, output: &str, out: &mut impl Write) -> io::Result<()> {
    let (engine, root_hz, note) = (engine_name(&zone.model), zone.root_hz, note_name(zone.root_hz));
    writeln!(out, "{output}: a {engine} instrument at {root_hz:.1} Hz ({note})")?;
    match &zone.model {
        Model::Modal(model) => {
            write_modes(model, zone.response.cascade.is_some(), out)?;
            let description = describe(zone);
            writeln!(out, "  {}", description.found)?;
            description.prediction.iter().try_for_each(|it| writeln!(out, "  {it}"))?;
        }
        Model::Cycle(model) => {
            writeln!(out, "  {} clusters of cycles", model.pitched.clusters.len())?
        }
    }
    zone.mismatch_db.map_or(Ok(()), |db| {
        writeln!(out, "  matches the recording within {db:.2} dB (mean gap in band level)")
    })
}

fn write_modes(model: &ModalModel, has_cascade: bool, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "  {} modes and {} bands of noise", model.modes.len(), model.noise.bands.len())?;
    let Some(measured) = model.nonlinearity else {
        return if has_cascade { Ok(()) } else { writeln!(out, "  linear") };
    };
    let (triads, cents) = (model.triads.len(), 1200.0 * (1.0 + model.glide).log2());
    let cascade = if has_cascade { ", and a cascade" } else { "" };
    writeln!(out, "  {triads} triads, glide {cents:+.0} cents, bloom {:.2}{cascade}", model.bloom)?;
    writeln!(out, "  e_Δ {:.1} dB, Φ {:.1} dB", measured.e_delta_db, measured.phi_db)
}

fn write_zones(learned: &LearnedPreset, output: &str, out: &mut impl Write) -> io::Result<()> {
    let zones = &learned.preset.zones;
    let counted =
        |count: usize, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
    let kind = if zones.iter().all(|zone| zone.pad) { "pad" } else { "zone" };
    let strikes = learned.zones.iter().map(|report| report.strikes.len()).sum();
    let (count, strikes) = (counted(zones.len(), kind), counted(strikes, "strike"));
    writeln!(out, "{output}: a modal instrument with {count}, from {strikes}")?;
    writeln!(out, "  key  strikes  range dB  match dB  sound")?;
    for (zone, report) in zones.iter().zip(&learned.zones) {
        let levels = || report.strikes.iter().map(|strike| strike.level_db);
        let range_db = levels().fold(f32::MIN, f32::max) - levels().fold(f32::MAX, f32::min);
        let mut sound = match report.strikes.first() {
            _ if !zone.name.is_empty() => printable(&zone.name),
            Some(first) if zone.pad => format!("first heard at {:.2} s", first.start_s),
            _ => format!("{:.1} Hz ({})", zone.root_hz, note_name(zone.root_hz)),
        };
        if zone.choke > 0 {
            sound += &format!(", choke group {}", zone.choke);
        }
        let (key, strikes, match_db) =
            (zone.key, report.strikes.len(), zone.mismatch_db.unwrap_or(0.0));
        writeln!(out, "  {key:3}  {strikes:7}  {range_db:8.1}  {match_db:8.2}  {sound}")?;
    }
    writeln!(out, "  The match is the mean gap in band level to each zone's hardest take.")
}
