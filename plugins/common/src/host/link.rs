//! What one plugin instance shares with the adapter of its format.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

use atomic_float::AtomicF32;
use atomic_refcell::AtomicRefCell;
use nice_plug::midi::MidiResult;
use nice_plug::prelude::{MidiConfig, Plugin, PluginApi, ProcessContext};

use super::events::{EventQueue, Input};
use crate::lock::Lock;

/// Any greater length means an endless tail to a host.
const LONGEST_TAIL_FRAMES: u32 = i32::MAX as u32 - 1;

thread_local! {
    /// Set while an adapter makes its plugin, which the framework gives no arguments. It has no
    /// destructor, since that would run after the host has unloaded this code.
    static OFFERED: Cell<Option<ManuallyDrop<Arc<HostLink>>>> = const { Cell::new(None) };
}

/// Something that the plugin has changed by itself, and that the host must hear of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// The state beside the parameters, so the project needs saving.
    State = 1,
    /// Parameter values, set with no editor and so with no gesture.
    Parameters = 2,
}

pub(crate) type Task = Box<dyn FnOnce() + Send>;
type Post = Box<dyn Fn(Task) + Send>;

/// A plugin's way to its host, beside the framework's.
#[derive(Default)]
pub struct HostLink {
    /// Only the audio thread borrows this while the host is processing.
    events: AtomicRefCell<EventQueue>,
    tail_s: AtomicF32,
    stays_awake: AtomicBool,
    is_offline: AtomicBool,
    /// The [`Change`]s that the host has yet to hear of, as bits.
    changes: AtomicU8,
    /// Has the adapter pass the changes on.
    wake: Lock<Option<Box<dyn Fn() + Send>>>,
    main_thread: Lock<Option<Post>>,
}

/// The plugin's side.
impl HostLink {
    /// The link for a plugin that is being made. Without an adapter, it leads nowhere.
    pub fn new<P: Plugin>() -> Arc<Self> {
        OFFERED.take().map_or_else(Self::unconnected::<P>, ManuallyDrop::into_inner)
    }

    fn unconnected<P: Plugin>() -> Arc<Self> {
        let capacity = if P::MIDI_INPUT == MidiConfig::None { 0 } else { P::INPUT_EVENT_CAPACITY };
        Arc::new(Self { events: EventQueue::with_capacity(capacity).into(), ..Self::default() })
    }

    /// Gives `render` the events of this call of `Plugin::process`, each with its frame.
    pub fn with_inputs<P: Plugin, T>(
        &self,
        frames: usize,
        context: &mut impl ProcessContext<P>,
        render: impl FnOnce(&mut dyn Iterator<Item = (usize, Input)>) -> T,
    ) -> T {
        let Ok(mut queue) = self.events.try_borrow_mut() else {
            return render(&mut std::iter::empty());
        };
        if context.plugin_api() == PluginApi::Standalone {
            queue.begin_block(frames as u32, |queue| {
                while let Some(event) = context.next_event() {
                    if let Some(MidiResult::Basic(message)) = event.as_midi() {
                        queue.push_midi(event.timing(), &message);
                    }
                }
            });
        }
        render(&mut queue.take(frames as u32))
    }

    /// Sets how long the plugin may go on after its input has ended. Any thread may call it.
    pub fn set_tail_s(&self, seconds: f32) {
        self.tail_s.store(seconds, Ordering::Relaxed);
    }

    /// Asks not to be suspended in silence, for a plugin that can make sound with no input.
    pub fn stay_awake(&self) {
        self.stays_awake.store(true, Ordering::Relaxed);
    }

    /// Whether the host is bouncing, and so can wait for the plugin.
    pub fn is_offline(&self) -> bool {
        self.is_offline.load(Ordering::Relaxed)
    }

    /// Tells the host of a change. The host may ask for the state at once, so hold no lock. Never
    /// call this on the audio thread.
    pub fn announce(&self, change: Change) {
        if self.changes.fetch_or(change as u8, Ordering::AcqRel) == 0 {
            self.wake.lock().iter().for_each(|wake| wake());
        }
    }
}

/// The adapter's side.
impl HostLink {
    /// Runs `make`, in which the framework makes one `P`, and gives the link to that plugin.
    pub(crate) fn connect<P: Plugin, T>(make: impl FnOnce() -> T) -> (T, Arc<Self>) {
        let link = Self::unconnected::<P>();
        OFFERED.set(Some(ManuallyDrop::new(link.clone())));
        let made = make();
        drop(OFFERED.take().map(ManuallyDrop::into_inner));
        (made, link)
    }

    /// Works on the queue of events, unless the host is processing on another thread.
    pub(crate) fn with_queue(&self, work: impl FnOnce(&mut EventQueue)) {
        if let Ok(mut queue) = self.events.try_borrow_mut() {
            work(&mut queue);
        }
    }

    pub(crate) fn tail_frames(&self, rate_hz: f32) -> u32 {
        ((self.tail_s.load(Ordering::Relaxed) * rate_hz).ceil() as u32).min(LONGEST_TAIL_FRAMES)
    }

    pub(crate) fn stays_awake(&self) -> bool {
        self.stays_awake.load(Ordering::Relaxed)
    }

    pub(crate) fn set_offline(&self, is_offline: bool) {
        self.is_offline.store(is_offline, Ordering::Relaxed);
    }

    /// Sets what is called when there are new changes. Once this returns, the old one has ended.
    pub(crate) fn set_wake(&self, wake: Option<Box<dyn Fn() + Send>>) {
        let mut slot = self.wake.lock();
        *slot = wake;
        if self.changes.load(Ordering::Acquire) != 0 {
            slot.iter().for_each(|wake| wake());
        }
    }

    /// The changes since the last call. Only an adapter, or a test in its place, may take them.
    pub fn take_changes(&self) -> impl Iterator<Item = Change> + use<> {
        let bits = self.changes.swap(0, Ordering::AcqRel);
        [Change::Parameters, Change::State].into_iter().filter(move |&it| bits & it as u8 != 0)
    }

    pub(crate) fn set_main_thread(&self, post: Post) {
        *self.main_thread.lock() = Some(post);
    }

    /// Runs `task` through the framework's event loop.
    pub(crate) fn on_main_thread(&self, task: Task) {
        if let Some(post) = &*self.main_thread.lock() {
            post(task);
        }
    }
}
