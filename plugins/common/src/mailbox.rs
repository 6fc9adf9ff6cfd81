//! Hands the newest of a series of values to the audio thread, which neither waits nor frees.

use triple_buffer::{Input, Output, TripleBuffer};

use crate::lock::Lock;

/// The two ends of a mailbox.
pub fn mailbox<T: Send>() -> (Poster<T>, Collector<T>) {
    let (input, output) = TripleBuffer::default().split();
    (Poster(Lock::new(input)), Collector(output))
}

/// The end for any thread but the audio thread.
pub struct Poster<T: Send>(Lock<Input<Option<T>>>);

impl<T: Send> Poster<T> {
    /// Posts `value`, and frees one that was never collected.
    pub fn post(&self, value: T) {
        let mut input = self.0.lock();
        input.write(Some(value));
        *input.input_buffer_mut() = None;
    }
}

/// The audio thread's end.
pub struct Collector<T: Send>(Output<Option<T>>);

impl<T: Send> Collector<T> {
    /// The slot of the newest value. Whatever is left in it is freed by a later post.
    pub fn fresh(&mut self) -> Option<&mut Option<T>> {
        self.0.update().then(|| self.0.output_buffer_mut())
    }

    /// Whether [`fresh`](Self::fresh) would give something.
    pub fn has_news(&self) -> bool {
        self.0.updated()
    }

    /// What was left in the slot that [`fresh`](Self::fresh) last gave.
    pub fn current(&self) -> Option<&T> {
        self.0.output_buffer().as_ref()
    }
}
