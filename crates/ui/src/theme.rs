//! One dark, calm theme: colours, type and the style of egui's own widgets.

use egui::{
    Color32, Context, CornerRadius, FontFamily, FontId, Margin, Shadow, Stroke, Style, TextStyle,
    Theme, vec2,
};

use crate::fonts::{self, STRONG};

/// Behind everything.
pub const BACKGROUND: Color32 = Color32::from_rgb(11, 13, 19);
/// A card of controls.
pub const PANEL: Color32 = Color32::from_rgb(20, 23, 33);
/// A button at rest, a menu or a dialog.
pub const RAISED: Color32 = Color32::from_rgb(32, 37, 51);
/// A text field, a track or the depth of a picture.
pub const SUNKEN: Color32 = Color32::from_rgb(7, 9, 14);
/// Outlines and the unlit part of a knob.
pub const LINE: Color32 = Color32::from_rgb(44, 50, 67);
/// The grid of a plot.
pub const GRID: Color32 = Color32::from_rgba_premultiplied(12, 13, 16, 12);
/// Text that matters.
pub const TEXT: Color32 = Color32::from_rgb(230, 234, 242);
/// Labels, axes and hints.
pub const MUTED: Color32 = Color32::from_rgb(152, 161, 180);
/// The accent.
pub const TEAL: Color32 = Color32::from_rgb(94, 224, 208);
/// A second series, and a warning.
pub const AMBER: Color32 = Color32::from_rgb(255, 184, 92);
/// A third series.
pub const VIOLET: Color32 = Color32::from_rgb(176, 148, 255);
/// A fourth series, recording, and errors.
pub const ROSE: Color32 = Color32::from_rgb(255, 122, 150);
/// A fifth series.
pub const BLUE: Color32 = Color32::from_rgb(120, 180, 255);

/// The space between cards, and around them.
pub const GAP: f32 = 8.0;
/// The corner radius of a card.
pub const CARD_RADIUS: u8 = 10;
/// The corner radius of a button or a field.
pub const RADIUS: u8 = 6;
/// The height of a button or a field.
pub const ROW: f32 = 26.0;
/// The size of labels and axes.
pub const SMALL: f32 = 11.0;
/// The size of running text.
pub const BODY: f32 = 12.5;

/// The regular face.
pub fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

/// The heavier face, for titles.
pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

/// `colour` at this opacity.
pub fn faded(colour: Color32, opacity: f32) -> Color32 {
    colour.gamma_multiply(opacity.clamp(0.0, 1.0))
}

/// `colour` as light, which adds to what lies under it.
pub fn light(colour: Color32, strength: f32) -> Color32 {
    faded(colour, strength).additive()
}

/// A colour from teal at 0 through blue, violet and rose to amber at 1.
pub fn spectrum(share: f32) -> Color32 {
    const STOPS: [Color32; 5] = [TEAL, BLUE, VIOLET, ROSE, AMBER];
    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f32;
    let low = (place as usize).min(STOPS.len() - 2);
    STOPS[low].lerp_to_gamma(STOPS[low + 1], place - low as f32)
}

/// Gives `context` the fonts and the style, from its next frame on.
pub fn install(context: &Context) {
    fonts::install(context);
    context.set_theme(Theme::Dark);
    context.all_styles_mut(restyle);
    // Keys belong to the host.
    context.options_mut(|options| options.zoom_with_keyboard = false);
}

fn restyle(style: &mut Style) {
    style.text_styles.extend([
        (TextStyle::Small, font(SMALL)),
        (TextStyle::Body, font(BODY)),
        (TextStyle::Button, font(BODY)),
        (TextStyle::Heading, strong(16.0)),
    ]);
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.45;
    let spacing = &mut style.spacing;
    (spacing.item_spacing, spacing.button_padding) = (vec2(6.0, 6.0), vec2(10.0, 4.0));
    (spacing.menu_margin, spacing.window_margin) = (Margin::same(8), Margin::same(16));
    (spacing.interact_size.y, spacing.tooltip_width) = (ROW, 280.0);
    (spacing.scroll.bar_width, spacing.scroll.floating_width) = (7.0, 3.0);
    spacing.scroll.dormant_handle_opacity = 0.25;

    let visuals = &mut style.visuals;
    (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
        (BACKGROUND, RAISED, SUNKEN);
    (visuals.warn_fg_color, visuals.error_fg_color, visuals.weak_text_color) =
        (AMBER, ROSE, Some(MUTED));
    visuals.window_stroke = Stroke::new(1.0, LINE);
    visuals.window_corner_radius = CARD_RADIUS.into();
    visuals.menu_corner_radius = (RADIUS + 2).into();
    let color = Color32::from_black_alpha(130);
    visuals.popup_shadow = Shadow { offset: [0, 6], blur: 20, spread: 0, color };
    visuals.window_shadow = visuals.popup_shadow;
    visuals.selection.bg_fill = faded(TEAL, 0.3);
    visuals.selection.stroke = Stroke::new(1.0, TEAL);
    visuals.text_cursor.stroke = Stroke::new(1.5, TEAL);
    let widgets = &mut visuals.widgets;
    for (state, fill) in [
        (&mut widgets.noninteractive, PANEL),
        (&mut widgets.inactive, RAISED),
        (&mut widgets.hovered, LINE),
        (&mut widgets.active, LINE),
        (&mut widgets.open, LINE),
    ] {
        (state.bg_fill, state.weak_bg_fill) = (fill, fill);
        (state.fg_stroke, state.bg_stroke) = (Stroke::new(1.0, TEXT), Stroke::new(1.0, LINE));
        (state.corner_radius, state.expansion) = (CornerRadius::same(RADIUS), 0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The contrast ratio of the Web Content Accessibility Guidelines.
    fn contrast(text: Color32, ground: Color32) -> f32 {
        let luminance = |colour| {
            let linear = egui::Rgba::from(colour);
            0.2126 * linear.r() + 0.7152 * linear.g() + 0.0722 * linear.b()
        };
        (luminance(text) + 0.05) / (luminance(ground) + 0.05)
    }

    #[test]
    fn every_text_colour_can_be_read_on_every_ground() {
        for text in [TEXT, MUTED, TEAL, AMBER, VIOLET, ROSE, BLUE] {
            for ground in [BACKGROUND, PANEL, RAISED, SUNKEN, LINE] {
                assert!(contrast(text, ground) >= 4.5, "{text:?} on {ground:?}");
            }
        }
    }
}
