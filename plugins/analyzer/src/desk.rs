//! All that the Analyzer does on its worker thread: it learns from captures and stores the results.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use eigentone_dsp::{Model, Recording};
use eigentone_files::instrument;
use eigentone_files::library::Library;
use eigentone_learn::{Learned, Options};
use eigentone_plugin::{Fit, FitError, Job};

use crate::capture::{Delivery, Store};
use crate::params::AnalyzerParams;
use crate::shared::{Outcome, Shared};

const IDLE_TICK: Duration = Duration::from_millis(50);
const BUSY_TICK: Duration = Duration::from_millis(10);
/// The most samples that the takes of one instrument hold, and that wait for a fit: 256 MB each.
const MAX_SAMPLES: usize = 64_000_000;

pub(crate) enum Command {
    /// Looks after this recorder from now on.
    Tend(Store),
    Think,
    Cancel,
    Relearn,
    Rename(String),
    Discard,
    SaveAs(PathBuf),
}

/// One fit that is to be made.
struct Order {
    recording: Option<Recording>,
    /// Whether it adds to the last outcome and replaces its file.
    joins: bool,
    options: Options,
}

pub(crate) struct Desk {
    params: Arc<AnalyzerParams>,
    library: Library,
    store: Option<Store>,
    orders: VecDeque<Order>,
    /// With whether it joins the last outcome.
    fit: Option<(Fit<Fitted>, bool)>,
    /// Those of the last outcome.
    takes: Vec<Recording>,
}

/// The takes, and what was learned from them.
type Fitted = (Vec<Recording>, Learned);

impl Job for Desk {
    type Command = Command;

    fn obey(&mut self, command: Command) {
        match command {
            Command::Tend(store) => {
                self.collect();
                self.store = Some(store);
            }
            Command::Think => {
                let thought = self.shared().thought.lock().take();
                thought.into_iter().for_each(|think| think());
            }
            Command::Cancel => (self.fit, self.orders) = (None, VecDeque::new()),
            Command::Relearn if self.takes.is_empty() => {}
            Command::Relearn => self.order(None, true),
            Command::Rename(name) => {
                self.change(|library, outcome| rename(library, outcome, &name))
            }
            Command::SaveAs(path) => self.change(|_, outcome| {
                instrument::write(&path, &outcome.learned.instrument)?;
                outcome.stored = outcome.stored.clone().or(Ok(path.clone()));
                Ok(format!("Saved {}.", path.display()))
            }),
            Command::Discard => self.discard(),
        }
        self.shared().window.request_repaint();
    }

    fn tick(&mut self) -> Duration {
        let was_fitting = self.shared().fitting.lock().is_some();
        self.collect();
        if let Some((fit, joins)) = &mut self.fit
            && let Some(result) = fit.poll()
        {
            let joins = *joins;
            self.fit = None;
            match result {
                Ok(fitted) => self.keep(fitted, joins),
                Err(FitError::Cancelled) => {}
                Err(FitError::Failed(problem)) => {
                    self.shared().notices.trouble(format!("Nothing was learned: {problem}."));
                }
            }
        }
        if self.fit.is_none() {
            self.fit = self.orders.pop_front().map(|order| self.begin(order));
        }
        let shared = self.shared();
        *shared.fitting.lock() = self.fit.as_ref().map(|(fit, _)| fit.fraction());
        let is_busy = self.fit.is_some() || shared.gauge.is_armed(&shared.switch);
        if was_fitting || shared.gauge.recorded_s() > 0.0 {
            shared.window.request_repaint();
        }
        if is_busy { BUSY_TICK } else { IDLE_TICK }
    }
}

impl Desk {
    pub fn new(params: Arc<AnalyzerParams>, library: Library) -> Self {
        Self { params, library, store: None, orders: VecDeque::new(), fit: None, takes: Vec::new() }
    }

    fn shared(&self) -> &Shared {
        &self.params.shared
    }

    fn collect(&mut self) {
        while let Some(delivery) = self.store.as_mut().and_then(Store::next_delivery) {
            match delivery {
                Delivery::Recording(recording) => {
                    self.shared().notices.dismiss();
                    self.shared().fitting.lock().get_or_insert(0.0);
                    self.shared().gauge.picked_up();
                    self.order(Some(recording), self.params.add_take.value());
                }
                Delivery::Nothing => self.shared().notices.tell(
                    "Nothing was captured, as no sound began. Check the track's input and its level.",
                ),
            }
            self.shared().window.request_repaint();
        }
        let Shared { gauge, switch, .. } = &self.params.shared;
        if let Some(store) = &mut self.store {
            store.supply(gauge.is_armed(switch) && gauge.recorded_s() == 0.0);
        }
    }

    fn order(&mut self, recording: Option<Recording>, joins: bool) {
        let waiting = self.orders.iter().filter_map(|order| order.recording.as_ref());
        let takes = self.takes.iter().filter(|_| joins);
        if samples(waiting.chain(takes).chain(&recording)) > MAX_SAMPLES {
            let trouble = "That capture was dropped, as too much sound waits to be learned. \
                Wait for the fit, or begin a new instrument.";
            return self.shared().notices.trouble(trouble);
        }
        self.orders.push_back(Order { recording, joins, options: self.params.options() });
    }

    fn begin(&self, Order { recording, joins, options }: Order) -> (Fit<Fitted>, bool) {
        let earlier = self.takes.iter().filter(|_| joins).cloned();
        let takes: Vec<_> = earlier.chain(recording).collect();
        let fit = Fit::start(move |progress, _| {
            let learned = eigentone_learn::learn(&takes, options, progress)?;
            Ok((takes, learned))
        });
        (fit, joins)
    }

    fn keep(&mut self, (takes, mut learned): Fitted, joins: bool) {
        let last = self.shared().outcome.lock().clone().filter(|_| joins);
        let instrument = &mut learned.instrument;
        instrument.name = match (&last, &instrument.model) {
            (Some(last), _) => last.learned.instrument.name.clone(),
            (None, Model::Modal(_)) => "Strike".into(),
            (None, Model::Cycle(_)) => "Phrase".into(),
        };
        let stored = match last.as_deref().and_then(own_file) {
            Some(path) => instrument::write(&path, instrument).map(|()| path),
            None => self.library.add(instrument),
        };
        let stored = stored.map_err(|error| error.to_string());
        if let Err(problem) = &stored {
            self.shared()
                .notices
                .trouble(format!("The capture is only in memory. {problem}. Use Save As."));
        }
        *self.shared().outcome.lock() =
            Some(Arc::new(Outcome { learned, takes: takes.len(), stored }));
        self.takes = takes;
    }

    /// Changes a copy of the outcome, which takes its place if that works.
    fn change(
        &self,
        edit: impl FnOnce(&Library, &mut Outcome) -> Result<String, eigentone_files::Error>,
    ) {
        let Some(outcome) = self.shared().outcome.lock().clone() else { return };
        let mut outcome = Outcome::clone(&outcome);
        match edit(&self.library, &mut outcome) {
            Ok(told) => {
                *self.shared().outcome.lock() = Some(Arc::new(outcome));
                self.shared().notices.tell(told);
            }
            Err(error) => self.shared().notices.trouble(error),
        }
    }

    fn discard(&mut self) {
        let outcome = self.shared().outcome.lock().clone();
        if let Some(Err(error)) =
            outcome.as_deref().and_then(own_file).map(|p| self.library.delete(&p))
        {
            return self.shared().notices.trouble(error);
        }
        self.fit.take_if(|(_, joins)| *joins);
        self.orders.retain(|order| order.recording.is_some());
        self.takes = Vec::new();
        *self.shared().outcome.lock() = None;
        self.shared().notices.dismiss();
    }
}

/// The outcome's file, unless it has since been moved, or replaced by another instrument.
fn own_file(outcome: &Outcome) -> Option<PathBuf> {
    let holds_it =
        |path: &PathBuf| instrument::read(path).is_ok_and(|it| it == outcome.learned.instrument);
    outcome.stored.clone().ok().filter(holds_it)
}

fn rename(
    library: &Library,
    outcome: &mut Outcome,
    name: &str,
) -> Result<String, eigentone_files::Error> {
    let name = match own_file(outcome) {
        Some(path) => {
            let (path, instrument) = library.rename(&path, name)?;
            outcome.stored = Ok(path);
            instrument.name
        }
        None => name.trim().into(),
    };
    outcome.learned.instrument.name = name;
    Ok(format!("It is now called “{}”.", outcome.learned.instrument.name))
}

fn samples<'a>(recordings: impl Iterator<Item = &'a Recording>) -> usize {
    recordings.map(|recording| recording.frames() * recording.channels.len()).sum()
}
