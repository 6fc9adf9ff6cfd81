//! Files that are dragged onto the window.

use std::path::PathBuf;

use egui::{Align2, Context, Id, LayerId, Order, Stroke, StrokeKind};

use crate::theme::{self, BACKGROUND, CARD_RADIUS, GAP, TEAL, faded};

/// The files that were dropped in this frame. While some hover, the window shows `invitation`.
pub fn dropped_files(context: &Context, invitation: &str) -> Vec<PathBuf> {
    if context.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = context.layer_painter(LayerId::new(Order::Foreground, Id::unique("drop")));
        let (rect, outline) = (context.content_rect().shrink(GAP), Stroke::new(2.0, TEAL));
        painter.rect(rect, CARD_RADIUS, faded(BACKGROUND, 0.85), outline, StrokeKind::Inside);
        painter.text(rect.center(), Align2::CENTER_CENTER, invitation, theme::strong(20.0), TEAL);
    }
    context.input(|input| input.raw.dropped_files.iter().map(|it| it.path().into()).collect())
}
