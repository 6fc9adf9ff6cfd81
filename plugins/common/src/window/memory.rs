//! What is remembered of an editor's window while it is closed.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

use crate::lock::Lock;

const FIELD: &str = "window";
const ZOOM: RangeInclusive<f32> = 0.5..=3.0;
/// Larger than any screen, and within every graphics driver's limit.
const MAX_SIDE: f32 = 8192.0;

/// What is fixed about an editor's window. Sizes are in points, before zoom.
#[derive(Clone, Copy, Debug)]
pub struct WindowSpec {
    /// The title of a standalone window.
    pub title: &'static str,
    /// Its width and height at first.
    pub size: [f32; 2],
    /// Its least width and height.
    pub min_size: [f32; 2],
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Geometry {
    /// With the zoom, but without the screen's own scale.
    pub size: [f32; 2],
    pub zoom: f32,
}

/// The part of a plugin's state that concerns its window.
pub struct WindowMemory {
    pub(super) spec: WindowSpec,
    pub(super) geometry: Lock<Geometry>,
    pub(super) screen_scale: Lock<f64>,
    pub(super) open: AtomicBool,
    pub(super) must_repaint: AtomicBool,
}

impl WindowMemory {
    /// A window that was never opened.
    pub fn new(spec: WindowSpec) -> Arc<Self> {
        let geometry = Lock::new(Geometry { size: spec.size, zoom: 1.0 });
        let (screen_scale, must_repaint) = (Lock::new(1.0), false.into());
        Arc::new(Self { spec, geometry, screen_scale, open: false.into(), must_repaint })
    }

    /// Has the window drawn again, if it is open. It only sets a flag, so any thread may call it.
    pub fn request_repaint(&self) {
        self.must_repaint.store(true, Ordering::Relaxed);
    }

    pub(super) fn is_open(&self) -> bool {
        self.open.load(Ordering::Relaxed)
    }

    /// Adds the size and zoom to a state.
    pub fn save(&self, fields: &mut BTreeMap<String, String>) {
        fields.extend(serde_json::to_string(&*self.geometry.lock()).map(|s| (FIELD.into(), s)));
    }

    /// Takes the size and zoom from a state, unless the user is looking at the window.
    pub fn load(&self, fields: &BTreeMap<String, String>) {
        let saved = fields.get(FIELD).and_then(|text| serde_json::from_str::<Geometry>(text).ok());
        if let Some(Geometry { size, zoom }) = saved.filter(|_| !self.is_open()) {
            let zoom = zoom.clamp(*ZOOM.start(), *ZOOM.end());
            let least = self.spec.min_size.map(|side| side * zoom.min(1.0));
            let size = [0, 1].map(|axis| size[axis].clamp(least[axis], MAX_SIDE));
            *self.geometry.lock() = Geometry { size, zoom };
        }
    }
}
