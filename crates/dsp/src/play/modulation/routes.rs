//! A preset's routes, as the audio thread reads them.

use super::source::ModSource;
use crate::play::controls::{Control, Controls};
use crate::preset::Route;

/// No control's range is nearly this wide, and no sum of such amounts overflows.
const MAX_AMOUNT: f32 = 1e5;

/// Up to [`Routes::MAX`] routes. It holds no allocation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Routes([Option<(ModSource, Control, f32)>; Routes::MAX]);

impl Routes {
    /// The most routes that act at once.
    pub const MAX: usize = 16;

    /// The routes that can act, and a sentence for each that is passed over.
    pub fn new(routes: &[Route]) -> (Self, Vec<String>) {
        let (mut known, mut messages) = (Self::default(), Vec::new());
        for Route { source, control, amount } in routes {
            let free = known.0.iter_mut().find(|slot| slot.is_none());
            let cause = match (ModSource::from_id(source), Control::from_id(control), free) {
                (None, ..) => "this release has no such source".into(),
                (_, None, _) => "this release has no such control".into(),
                (_, Some(control), _) if !control.is_routable() => {
                    "that control cannot be modulated".into()
                }
                (.., None) => format!("only {} routes act at once", Self::MAX),
                (Some(source), Some(control), Some(slot)) => {
                    let amount = crate::base::math::limit_or_zero(*amount, -MAX_AMOUNT, MAX_AMOUNT);
                    *slot = Some((source, control, amount));
                    continue;
                }
            };
            messages.push(format!(
                "The route from {source:?} to {control:?} was passed over: {cause}."
            ));
        }
        (known, messages)
    }

    /// Each route's source, control and amount.
    pub fn iter(&self) -> impl Iterator<Item = (ModSource, Control, f32)> {
        self.0.iter().map_while(|route| *route)
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0[0].is_none()
    }

    /// The least and the most that they can add to a control.
    pub fn reach(&self, control: Control) -> (f32, f32) {
        let moving = self.iter().filter(|route| route.1 == control);
        moving.fold((0.0, 0.0), |(low, high), (source, _, amount)| {
            let other_end = amount * source.least();
            (low + amount.min(other_end), high + amount.max(other_end))
        })
    }

    /// Where they can take `controls` that makes the sound last longest.
    pub fn longest_tail(&self, controls: &Controls) -> Controls {
        let mut longest = *controls;
        for (_, control, _) in self.iter() {
            let (low, high) = self.reach(control);
            let (low, high) = (controls[control] + low, controls[control] + high);
            let is_low =
                control == Control::Damping || control == Control::DecayTracking && -low > high;
            longest.set(control, if is_low { low } else { high });
        }
        longest
    }
}
