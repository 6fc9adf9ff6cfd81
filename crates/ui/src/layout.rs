//! Lays a window out by cutting strips off a rectangle. Each cut leaves a gap behind it.

use egui::{Align, Layout, Rect, Ui, UiBuilder};

use crate::theme::GAP;

/// Takes `height` off the top of `rect`.
pub fn cut_top(rect: &mut Rect, height: f32) -> Rect {
    let strip = rect.with_max_y(rect.top() + height);
    rect.min.y = (strip.bottom() + GAP).min(rect.bottom());
    strip
}

/// Takes `height` off the bottom of `rect`.
pub fn cut_bottom(rect: &mut Rect, height: f32) -> Rect {
    let strip = rect.with_min_y(rect.bottom() - height);
    rect.max.y = (strip.top() - GAP).max(rect.top());
    strip
}

/// Takes `width` off the left of `rect`.
pub fn cut_left(rect: &mut Rect, width: f32) -> Rect {
    let strip = rect.with_max_x(rect.left() + width);
    rect.min.x = (strip.right() + GAP).min(rect.right());
    strip
}

/// Takes `width` off the right of `rect`.
pub fn cut_right(rect: &mut Rect, width: f32) -> Rect {
    let strip = rect.with_min_x(rect.right() - width);
    rect.max.x = (strip.left() - GAP).max(rect.left());
    strip
}

/// Splits `rect` into columns whose widths go as `weights`.
pub fn columns<const N: usize>(mut rect: Rect, weights: [f32; N]) -> [Rect; N] {
    let unit = (rect.width() - GAP * (N - 1) as f32) / weights.iter().sum::<f32>();
    weights.map(|weight| cut_left(&mut rect, unit * weight))
}

/// Splits `rect` into `count` equal cells side by side, with no gaps.
pub fn cells(rect: Rect, count: usize) -> Vec<Rect> {
    let edge = |n: usize| rect.left() + rect.width() * n as f32 / count as f32;
    (0..count).map(|n| rect.with_min_x(edge(n)).with_max_x(edge(n + 1))).collect()
}

/// A place for widgets that run from the left of `rect`, centred in its height.
pub fn row(ui: &mut Ui, rect: Rect) -> Ui {
    place(ui, rect, Layout::left_to_right(Align::Center))
}

/// A place for widgets that run from the right of `rect`.
pub fn row_from_right(ui: &mut Ui, rect: Rect) -> Ui {
    place(ui, rect, Layout::right_to_left(Align::Center))
}

/// A place for widgets that run down from the top of `rect`.
pub fn column(ui: &mut Ui, rect: Rect) -> Ui {
    place(ui, rect, Layout::top_down(Align::Min))
}

fn place(ui: &mut Ui, rect: Rect, layout: Layout) -> Ui {
    ui.new_child(UiBuilder::new().max_rect(rect).layout(layout))
}
