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

/// From silence to full level, rising steadily in lightness.
pub const HEAT: [[u8; 3]; 7] = [
    [11, 13, 19],
    [26, 24, 66],
    [74, 38, 130],
    [166, 54, 132],
    [240, 106, 92],
    [255, 190, 98],
    [255, 248, 220],
];
/// For the rows of a frame, from no delay to the longest.
pub const RAINBOW: [[u8; 3]; 6] = [
    [255, 96, 128],
    [255, 168, 76],
    [236, 228, 96],
    [96, 226, 150],
    [92, 170, 255],
    [196, 128, 255],
];

/// The colour at `share` of the way along `stops`.
pub fn gradient(stops: &[[u8; 3]], share: f32) -> Colour {
    let place = share.clamp(0.0, 1.0) * (stops.len() - 1) as f32;
    let index = (place as usize).min(stops.len() - 2);
    let channel = |c: usize| {
        let (from, to) = (f32::from(stops[index][c]), f32::from(stops[index + 1][c]));
        (from + (place - index as f32) * (to - from)) as u8
    };
    Colour([channel(0), channel(1), channel(2), 255])
}
