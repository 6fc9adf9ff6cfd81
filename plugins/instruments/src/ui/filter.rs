//! What the browser's list is narrowed to: words, a kind, a tag and the favourites.

use std::collections::BTreeSet;

use egui::{Popup, Rect, Response, ScrollArea, Ui, vec2};
use eigentone_ui::layout::{self, cut_right};
use eigentone_ui::theme::{MUTED, ROW};
use eigentone_ui::{Button, Icon};

use crate::listing::{Item, Kind};
use crate::marks::Marks;

/// With so many side by side, the menu shows all of the factory's tags at once.
const TAGS_IN_ROW: usize = 5;
const KINDS: [&str; 3] = ["All", "Modal", "Cycle"];

#[derive(Default, PartialEq)]
pub(super) struct Filter {
    search: String,
    /// An index into [`KINDS`].
    kind: usize,
    tag: Option<String>,
    favourites_only: bool,
}

/// The user's tags, after a factory sound's family and its own.
fn tags(item: &Item, marks: &Marks) -> Vec<String> {
    let built_in = eigentone_files::factory::all()
        .iter()
        .filter(|entry| entry.name == item.name && entry.category == item.category);
    let own = built_in.flat_map(|entry| &entry.tags).map(String::as_str);
    let all = [item.category.as_str()].into_iter().chain(own).chain(marks.tags(&item.origin));
    all.filter(|tag| !tag.is_empty()).map(str::to_lowercase).collect()
}

impl Filter {
    pub fn passes(&self, item: &Item, marks: &Marks) -> bool {
        let (name, tags) = (item.name.to_lowercase(), tags(item, marks));
        let has = |word: &str| name.contains(word) || tags.iter().any(|tag| tag.contains(word));
        [true, item.kind == Kind::Modal, item.kind == Kind::Cycle][self.kind]
            && self.tag.as_ref().is_none_or(|tag| tags.contains(tag))
            && (!self.favourites_only || marks.is_favourite(&item.origin))
            && self.search.to_lowercase().split_whitespace().all(has)
    }

    /// Draws its two rows.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        [mut first, second]: [Rect; 2],
        items: &[Item],
        marks: &Marks,
    ) {
        let mut buttons = layout::row_from_right(ui, cut_right(&mut first, 56.0));
        buttons.spacing_mut().item_spacing.x = 0.0;
        let star = Button::icon(Icon::Star, "Favourites only").selected(self.favourites_only);
        self.favourites_only ^= buttons.add(star).clicked();
        let name = self.tag.as_ref().map_or("Filter by tag".into(), |tag| format!("Tagged {tag}"));
        let button = buttons.add(Button::icon(Icon::Tag, &name).selected(self.tag.is_some()));
        Popup::menu(&button).show(|ui| {
            let known: BTreeSet<_> = items.iter().flat_map(|item| tags(item, marks)).collect();
            let choices: Vec<_> = [None].into_iter().chain(known.into_iter().map(Some)).collect();
            ScrollArea::vertical().max_height(12.0 * ROW).show(ui, |ui| {
                for row in choices.chunks(TAGS_IN_ROW) {
                    ui.horizontal(|ui| row.iter().for_each(|tag| self.tag_button(ui, tag)));
                }
            });
        });
        self.search_field(ui, first, "Search", false);
        eigentone_ui::segmented(
            &mut layout::row(ui, second),
            second.size(),
            &KINDS,
            &mut self.kind,
        );
    }

    fn tag_button(&mut self, ui: &mut Ui, tag: &Option<String>) {
        let button = Button::new(tag.as_deref().unwrap_or("Any tag")).selected(*tag == self.tag);
        if ui.add(button.min_width(96.0)).clicked() {
            self.tag.clone_from(tag);
        }
    }

    /// `hint` and `take_focus` are as for any text field.
    pub fn search_field(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        hint: &str,
        take_focus: bool,
    ) -> Response {
        let field = eigentone_ui::text_field(
            &mut layout::row(ui, rect),
            &mut self.search,
            hint,
            rect.width(),
            take_focus,
        );
        if self.search.is_empty() {
            Icon::Search.paint(ui.painter(), rect.right_center() - vec2(14.0, 0.0), MUTED);
        } else if layout::row_from_right(ui, rect)
            .add(Button::icon(Icon::Close, "Clear the search"))
            .clicked()
        {
            self.search.clear();
        }
        field
    }
}
