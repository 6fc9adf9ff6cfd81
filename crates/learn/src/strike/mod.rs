//! Learns a modal instrument from one or more strikes of an object.

pub mod linear;
pub mod noise;
pub mod render;
pub mod root;
mod takes;
mod tidy;

use eigentone_dsp::modal::{MAX_MODES, ModalModel};
use eigentone_dsp::{Instrument, Model, Recording};

use crate::{Error, Learned, Progress};
pub use takes::{Take, heard};

pub fn learn(
    recordings: &[Recording],
    _linear: bool,
    progress: &Progress,
) -> Result<Learned, Error> {
    let takes = takes::split(&recordings[0], 0)?;
    let take = &takes[0];
    let (x, rate_hz) = (&take.samples, take.rate_hz);
    let t0 = std::time::Instant::now();
    let modes = linear::fit(x, None, rate_hz, MAX_MODES, progress)?;
    let t1 = t0.elapsed();
    let mut model = ModalModel { modes, ..ModalModel::default() };
    let y = render::strike(&model, 1.0, rate_hz, x.len());
    model.noise = noise::fit(x, &y, rate_hz, &noise::times_s(take.seconds()));
    let notes = vec![format!(
        "takes {} clip {} hum {} len {:.2} {t1:?} {:?} {} {}",
        takes.len(),
        take.clipped,
        take.hummed,
        take.seconds(),
        t0.elapsed(),
        take.start + take.recording,
        take.level()
    )];
    let mono = |x: &[f64]| Recording::mono(rate_hz, x.iter().map(|&x| x as f32).collect());
    let rendered = mono(&render::strike(&model, 1.0, rate_hz, x.len()));
    let instrument = Instrument::new(root::root_hz(&model.modes), Model::Modal(model));
    Ok(Learned { instrument, notes, heard: mono(x), rendered })
}
