//! Working an editor from the keyboard.
//!
//! Tab moves the focus from widget to widget, and Escape ends that. The editor takes only the keys
//! that it needs at the moment. All others stay with the host, and the space bar above all.

use egui::{
    Context, EventFilter, Id, Key, LayerId, Order, Popup, Rect, Response, Stroke, StrokeKind, Vec2,
    vec2,
};

use crate::theme::{RADIUS, TEXT};

/// The keys that act on the widget that has the focus.
#[rustfmt::skip]
const WIDGET_KEYS: [Key; 13] = [
    Key::ArrowLeft, Key::ArrowRight, Key::ArrowUp, Key::ArrowDown, Key::PageUp, Key::PageDown,
    Key::Home, Key::End, Key::Enter, Key::Delete, Key::Backspace, Key::F10, Key::Escape,
];

/// Keys that the editor has asked for, with the pass in which it did.
#[derive(Clone, Copy)]
struct Claim(u64, &'static [Key]);

/// Takes the keys at these places from the host, until the next frame.
pub fn claim(context: &Context, keys: &'static [Key]) {
    let claim = Claim(context.cumulative_pass_nr(), keys);
    context.data_mut(|data| data.insert_temp(Id::NULL, claim));
}

/// Between frames: whether a key is the editor's, by its meaning and its place on the keyboard.
pub fn wants(context: &Context, key: Option<Key>, place: Option<Key>) -> bool {
    let claim = context.data(|data| data.get_temp::<Claim>(Id::NULL));
    let claimed =
        claim.filter(|it| it.0 + 1 >= context.cumulative_pass_nr()).map_or(&[][..], |it| it.1);
    let is_asking =
        Popup::is_any_open(context) || context.memory(|it| it.top_modal_layer().is_some());
    context.text_edit_focused()
        || key == Some(Key::Tab)
        || place.is_some_and(|place| claimed.contains(&place))
        || (is_asking || is_in_use(context)) && key.is_some_and(|key| WIDGET_KEYS.contains(&key))
}

/// Whether any widget has the focus.
pub fn is_in_use(context: &Context) -> bool {
    context.memory(|memory| memory.focused().is_some())
}

fn focused(context: &Context) -> Option<Response> {
    context.read_response(context.memory(|memory| memory.focused())?)
}

/// Whether a widget has the focus that is in no menu or dialog.
pub fn is_on_page(context: &Context) -> bool {
    focused(context).is_some_and(|widget| widget.layer_id.order == Order::Background)
}

/// Whether such a widget lies in `rect`.
pub fn is_within(context: &Context, rect: Rect) -> bool {
    is_on_page(context) && focused(context).is_some_and(|it| rect.contains(it.rect.center()))
}

/// Draws a ring around the widget that has the focus. Call it at the end of a frame.
pub fn show(context: &Context) {
    if let Some(widget) = focused(context).filter(|_| !context.text_edit_focused()) {
        let painter = context.layer_painter(LayerId::new(Order::Tooltip, Id::unique("focus")));
        painter.rect_stroke(
            widget.interact_rect,
            RADIUS,
            Stroke::new(1.5, TEXT),
            StrokeKind::Outside,
        );
    }
}

/// How often `key` was pressed on this widget in this frame.
pub fn presses(widget: &Response, key: Key) -> f32 {
    if widget.has_focus() { widget.ctx.input(|input| input.num_presses(key)) as f32 } else { 0.0 }
}

/// The steps to the right and upwards that the arrow keys made. They no longer move the focus.
pub fn arrows(widget: &Response) -> Vec2 {
    let filter =
        EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
    widget.ctx.memory_mut(|memory| memory.set_focus_lock_filter(widget.id, filter));
    let steps = |more, less| presses(widget, more) - presses(widget, less);
    vec2(steps(Key::ArrowRight, Key::ArrowLeft), steps(Key::ArrowUp, Key::ArrowDown))
}

/// The steps upwards that Page Up and Page Down made.
pub fn pages(widget: &Response) -> f32 {
    presses(widget, Key::PageUp) - presses(widget, Key::PageDown)
}

/// Whether the menu key, or Shift+F10, was pressed on a widget in `rect`.
pub fn asks_for_menu(context: &Context, rect: Rect) -> bool {
    context.input(|input| input.key_pressed(Key::F10)) && is_within(context, rect)
}

/// Scrolls to a line of a list that has just been given the focus.
pub(crate) fn reveal(widget: &Response) {
    if widget.gained_focus() {
        widget.scroll_to_me(None);
    }
}
