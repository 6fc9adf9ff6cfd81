//! The audio thread's end of an instrument store.

use std::sync::Arc;

use eigentone_dsp::play::{Engine, Prepared, Routes, Tuning};
use eigentone_plugin::Collector;
use ringbuf::HeapProd;
use ringbuf::traits::{Observer, Producer};

use crate::program::ProgramRequest;

/// Brings an engine its instruments and tunings. No call allocates, frees or locks.
pub struct EngineFeed {
    pub(crate) instruments: Collector<Arc<Prepared>>,
    pub(crate) tunings: Collector<Tuning>,
    pub(crate) routes: Collector<Routes>,
    pub(crate) retired: HeapProd<Arc<Prepared>>,
    pub(crate) program: Arc<ProgramRequest>,
}

impl EngineFeed {
    /// Swaps in a new instrument, tuning or set of routes, and sends an old instrument away to be freed.
    pub fn update(&mut self, engine: &mut Engine) {
        if let Some(Some(tuning)) = self.tunings.fresh() {
            engine.set_tuning(tuning);
        }
        if self.retired.is_full() {
            return;
        }
        // Routes are posted after their instrument, so asking first never brings them before it.
        let routes = self.routes.fresh().and_then(Option::take);
        let is_new = |new: &mut Arc<_>| !Arc::ptr_eq(new, engine.instrument());
        let old = match self.instruments.fresh().and_then(|slot| slot.take_if(is_new)) {
            Some(new) => engine.set_instrument(new),
            None => engine.take_retired(),
        };
        self.retired.push_iter(old.into_iter());
        routes.iter().for_each(|routes| engine.set_routes(routes));
    }

    /// Has the worker load the instrument at this place in the browser's list, counted from 0.
    pub fn ask_for_program(&self, number: usize) {
        self.program.ask(number);
    }

    /// Waits until [`Self::update`] would bring that instrument. Only a bounce may do this, which
    /// runs so fast that the instrument would otherwise change bars too late.
    pub fn wait_for_program(&self) {
        self.program.wait();
    }
}
