//! The colours of every picture.

/// Red, green, blue and opacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub [u8; 4]);

pub const BACKGROUND: Colour = Colour([11, 13, 19, 255]);
pub const PANEL: Colour = Colour([18, 21, 30, 255]);
pub const GRID: Colour = Colour([255, 255, 255, 22]);
pub const TEXT: Colour = Colour([230, 234, 242, 255]);
pub const MUTED: Colour = Colour([152, 161, 180, 255]);
/// For the lines of a plot, in order.
pub const SERIES: [Colour; 5] = [
    Colour([94, 224, 208, 255]),
    Colour([255, 184, 92, 255]),
    Colour([176, 148, 255, 255]),
    Colour([255, 122, 150, 255]),
    Colour([120, 180, 255, 255]),
];

impl Colour {
    /// This colour with its opacity scaled.
    pub fn faded(self, opacity: f32) -> Self {
        let [red, green, blue, alpha] = self.0;
        Self([red, green, blue, (f32::from(alpha) * opacity) as u8])
    }
}
