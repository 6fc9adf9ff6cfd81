//! The built-in fonts, and the system's for every other script.

use std::sync::{Arc, OnceLock};

use egui::epaint::text::{FallbackRequest, FontInsert, FontProvider, VariationCoords};
use egui::{Context, FontData, FontDefinitions, FontFamily, FontTweak};
use egui_system_font_provider::SystemFontProvider;

pub(crate) const STRONG: &str = "strong";

/// Lists the system's fonts only when a letter is missing, since that takes a while.
#[derive(Default)]
struct SystemFonts(OnceLock<SystemFontProvider>);

impl FontProvider for SystemFonts {
    fn font_for(&self, request: &FallbackRequest<'_>) -> Option<FontInsert> {
        self.0.get_or_init(SystemFontProvider::new).font_for(request)
    }
}

pub(crate) fn install(context: &Context) {
    context.set_fonts(built_in());
    context.set_font_providers(vec![Arc::new(SystemFonts::default())]);
}

fn built_in() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    let faces = [
        ("regular", 430.0, FontFamily::Proportional),
        (STRONG, 600.0, FontFamily::Name(STRONG.into())),
    ];
    for (name, weight, family) in faces {
        let tweak =
            FontTweak { coords: VariationCoords::new([(b"wght", weight)]), ..Default::default() };
        let face = FontData::from_static(damascene_fonts_inter::INTER_VARIABLE).tweak(tweak);
        fonts.font_data.insert(name.into(), Arc::new(face));
        fonts.families.insert(family, [vec![name.into()], fallbacks.clone()].concat());
    }
    fonts
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use egui::{FontId, RawInput};

    /// The test command installs fonts for these.
    #[test]
    fn names_in_other_scripts_are_drawn_with_their_own_letters() {
        let context = egui::Context::default();
        super::install(&context);
        let mut output = context.run_ui(RawInput::default(), |ui| {
            for name in ["太鼓", "عود", "תוף"] {
                let galley = ui.painter().layout_no_wrap(
                    name.into(),
                    FontId::default(),
                    ui.visuals().text_color(),
                );
                let pictures: Vec<_> =
                    galley.rows[0].glyphs.iter().map(|it| it.uv_rect.min).collect();
                // Every box would be the same picture.
                assert!(pictures.windows(2).all(|pair| pair[0] != pair[1]), "{name}");
            }
        });
        output.textures_delta.clear();
    }
}
