//! `eigentone follow`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use eigentone_dsp::follow::{Follower, Frame, PitchRange};
use eigentone_files::audio::Reader;

/// Follow the pitch, loudness, noisiness and brightness of a recording
#[derive(clap::Args)]
pub struct Args {
    /// The recording
    input: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let mut reader = Reader::open(&args.input)?;
    let mut follower = Follower::new(reader.rate_hz(), PitchRange::FULL);
    let mut out = BufWriter::new(io::stdout().lock());
    writeln!(out, "time,pitch_hz,loudness_db,noisiness,brightness")?;
    let (mut block, mut frames, mut more) = (Vec::new(), Vec::new(), true);
    while more {
        block.clear();
        more = reader.next_mixed(&mut block)?;
        follower.process(&block, |_, frame| frames.push(frame));
        if !more {
            follower.finish(|frame| frames.push(frame));
        }
        for Frame { time_s, gesture: g, .. } in frames.drain(..) {
            let (pitch, loudness) = (g.pitch_hz, g.loudness_db);
            writeln!(
                out,
                "{time_s:.2},{pitch:.3},{loudness:.2},{:.4},{:.3}",
                g.noisiness, g.brightness
            )?;
        }
    }
    Ok(out.flush()?)
}
