//! The list of the user's instruments and the factory's.

use egui::{Align2, Color32, Popup, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};
use eigentone_ui::layout::{self, cut_bottom, cut_right, cut_top};
use eigentone_ui::theme::{self, MUTED, ROSE, ROW, TEAL, faded};
use eigentone_ui::{Button, Icon, focus, list_line, paint};

use super::dialogs::Dialog;
use super::filter::Filter;
use crate::instruments::Instruments;
use crate::listing::{Item, Kind};
use crate::loaded::{Loaded, Origin};
use crate::marks::{Mark, Marks};

const LINE_HEIGHT: f32 = 25.0;
const PAGE_LINES: f32 = 10.0;
/// The programs of one MIDI bank.
const PROGRAMS: usize = 128;
const LIBRARY: &str = "Your sounds";
const HOW_TO_BEGIN: &str = "Capture a sound, or drop\na recording here.";

/// A searchable list, with `Follow Captures` at its foot.
pub struct Browser {
    /// Whether the editor should make room for it.
    pub is_shown: bool,
    /// Whether it shows `Play on Select`.
    pub offers_audition: bool,
    filter: Filter,
    /// The instrument that was last scrolled into view.
    revealed: Option<Origin>,
}

enum Line<'a> {
    Heading(&'a str),
    Hint(&'a str),
    Item(&'a Item),
}

impl Default for Browser {
    fn default() -> Self {
        // A new plugin shows the top of the list, where the user's own sounds are.
        let revealed = Some(Origin::Factory(eigentone_files::factory::DEFAULT.into()));
        Self { is_shown: true, offers_audition: true, filter: Filter::default(), revealed }
    }
}

impl Browser {
    /// Draws it in `rect`. Gives the new value of `follows` if the user has switched that.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        instruments: &Instruments,
        mut follows: bool,
        dialog: &mut Option<Dialog>,
    ) -> Option<bool> {
        let mut inner = paint::card(ui.painter(), rect, "", TEAL).shrink(2.0);
        let rows = [cut_top(&mut inner, ROW), cut_top(&mut inner, ROW - 4.0)];
        self.filter.show(ui, rows, &instruments.items(), &instruments.marks());

        let mut foot = layout::row(ui, cut_bottom(&mut inner, ROW).shrink2(vec2(4.0, 0.0)));
        let switch = eigentone_ui::toggle(&mut foot, "Follow Captures", &mut follows);
        let switch = switch.on_hover_text("Play each new capture as soon as it appears.");
        if self.offers_audition {
            inner.max.y += theme::GAP;
            let (mut auditions, row) =
                (instruments.auditions(), cut_bottom(&mut inner, ROW).shrink2(vec2(4.0, 0.0)));
            let audition =
                eigentone_ui::toggle(&mut layout::row(ui, row), "Play on Select", &mut auditions);
            if audition.on_hover_text("Play a note on each instrument that you choose.").changed() {
                instruments.mark(Mark::Auditions(auditions));
            }
        }
        if let Some(name) = instruments.last_deleted() {
            let button = Button::new("Undo delete").with_icon(Icon::Undo).min_width(inner.width());
            let response = layout::row(ui, cut_bottom(&mut inner, ROW)).add(button);
            if response.on_hover_text(format!("Bring “{name}” back.")).clicked() {
                instruments.undo_delete();
            }
        }
        ui.painter().hline(inner.x_range(), inner.bottom() + 3.0, (1.0, theme::GRID));
        // The whole list is one stop for Tab.
        let whole =
            ui.interact(inner, ui.scope_id().with("list"), Sense::focusable_noninteractive());
        whole.widget_info(|| WidgetInfo::labeled(Role::List, true, "Instruments"));
        let steps = -focus::arrows(&whole).y - PAGE_LINES * focus::pages(&whole);
        if steps != 0.0 {
            self.step(instruments, steps as isize);
        }
        self.list(&mut layout::column(ui, inner), instruments, dialog);
        switch.changed().then_some(follows)
    }

    /// Opens the instrument `step` lines away among those that the search finds.
    pub fn step(&self, instruments: &Instruments, step: isize) {
        let (items, playing) = (instruments.items(), instruments.loaded());
        let found: Vec<_> = self
            .found(&items, &instruments.marks())
            .filter(|item| !matches!(item.kind, Kind::Damaged(_)))
            .collect();
        let at = found.iter().position(|item| is_loaded(item, &playing));
        let next = at.map_or(step.min(0), |at| at as isize + step);
        if let Some(next) = next.checked_rem_euclid(found.len() as isize) {
            instruments.open(found[next as usize].origin.clone());
        }
    }

    fn found<'a>(&self, items: &'a [Item], marks: &Marks) -> impl Iterator<Item = &'a Item> {
        items.iter().filter(|item| self.filter.passes(item, marks))
    }

    fn lines<'a>(&self, items: &'a [Item], marks: &Marks) -> Vec<Line<'a>> {
        let (mut lines, mut category) = (Vec::new(), None);
        if self.filter == Filter::default()
            && items.first().is_none_or(|item| !item.category.is_empty())
        {
            lines.extend([Line::Heading(LIBRARY), Line::Hint(HOW_TO_BEGIN)]);
        }
        for item in self.found(items, marks) {
            if category.replace(&item.category) != Some(&item.category) {
                lines.push(Line::Heading(if item.category.is_empty() {
                    LIBRARY
                } else {
                    &item.category
                }));
            }
            lines.push(Line::Item(item));
        }
        if lines.is_empty() {
            lines.push(Line::Hint("No instrument matches."));
        }
        lines
    }

    fn list(&mut self, ui: &mut Ui, instruments: &Instruments, dialog: &mut Option<Dialog>) {
        let (items, playing) = (instruments.items(), instruments.loaded());
        let lines = self.lines(&items, &instruments.marks());
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical().id_salt("instruments").auto_shrink(false);
        area.show_rows(ui, LINE_HEIGHT, lines.len(), |ui, shown| {
            let size = vec2(ui.available_width(), LINE_HEIGHT);
            let loaded = lines
                .iter()
                .position(|line| matches!(line, Line::Item(item) if is_loaded(item, &playing)));
            if let Some(at) = loaded.filter(|_| self.revealed.as_ref() != Some(&playing.origin)) {
                let offset = vec2(0.0, LINE_HEIGHT * (at as f32 - shown.start as f32));
                ui.scroll_to_rect(
                    Rect::from_min_size(ui.cursor().min + offset, size)
                        .expand2(vec2(0.0, LINE_HEIGHT)),
                    None,
                );
                self.revealed = Some(playing.origin.clone());
            }
            for line in &lines[shown] {
                let (_, rect) = ui.allocate_space(size);
                let start = rect.left_center() + vec2(8.0, 0.0);
                match line {
                    Line::Heading(title) => {
                        paint::caption(
                            ui.painter(),
                            start + vec2(0.0, 3.0),
                            Align2::LEFT_CENTER,
                            title,
                            MUTED,
                        );
                    }
                    Line::Hint(hint) => {
                        paint::label(ui.painter(), start, Align2::LEFT_CENTER, hint);
                    }
                    Line::Item(item) => show_item(ui, rect, item, instruments, dialog),
                }
            }
        });
    }
}

fn is_loaded(item: &Item, loaded: &Loaded) -> bool {
    loaded.is(&item.origin, &item.name)
}

fn show_item(
    ui: &mut Ui,
    rect: Rect,
    item: &Item,
    instruments: &Instruments,
    dialog: &mut Option<Dialog>,
) {
    let is_chosen = is_loaded(item, &instruments.loaded());
    let response = ui.interact(rect, ui.scope_id().with(&item.origin), Sense::CLICK);
    let mut text = rect;
    let has_tools =
        matches!(item.origin, Origin::File(_)) && (is_chosen || response.contains_pointer());
    let tools = has_tools.then(|| cut_right(&mut text, 56.0));
    let marks = instruments.marks();
    let is_favourite = marks.is_favourite(&item.origin);
    // The star takes the place of the kind's icon, so that the name keeps its room.
    let is_keyed = is_chosen && focus::is_in_use(ui.ctx());
    let has_star = is_favourite || is_keyed || response.contains_pointer();
    let star = has_star.then(|| rect.with_max_x(rect.left() + ROW));
    let icon = match item.kind {
        _ if has_star => (Icon::Star, Color32::TRANSPARENT),
        Kind::Modal => (Icon::Modes, if is_chosen { TEAL } else { faded(MUTED, 0.7) }),
        Kind::Cycle => (Icon::Wave, if is_chosen { TEAL } else { faded(MUTED, 0.7) }),
        Kind::Damaged(_) => (Icon::Warning, ROSE),
    };
    list_line(ui, &response, text, icon, &item.name, is_chosen);
    if response.clicked() {
        instruments.open(item.origin.clone());
    }
    let tags = marks.tags(&item.origin).join(", ");
    let favour = || instruments.mark(Mark::Favourite(item.origin.clone(), !is_favourite));
    if let Some(place) = star {
        let (icon, name) =
            if is_favourite { (Icon::FullStar, "No favourite") } else { (Icon::Star, "Favourite") };
        layout::row_from_right(ui, place).add(Button::icon(icon, name)).clicked().then(favour);
    }
    // The list is clipped only above and below, so its sides are those of a line.
    let list = Rect::from_x_y_ranges(rect.x_range(), ui.clip_rect().y_range());
    if is_keyed && focus::asks_for_menu(ui.ctx(), list) {
        *dialog = Some(Dialog::tags(&item.origin, &tags));
    }
    Popup::context_menu(&response).show(|ui| {
        if ui.add(Button::new("Tags…").with_icon(Icon::Tag)).clicked() {
            *dialog = Some(Dialog::tags(&item.origin, &tags));
        }
    });
    if let Kind::Damaged(problem) = &item.kind {
        response.on_hover_text(format!("This file cannot be loaded: {problem}."));
    } else if response.hovered()
        && let Some(place) = instruments.items().iter().position(|other| other == item)
    {
        let tagged = if tags.is_empty() { "Right-click to tag it." } else { &tags };
        let bank = if place < PROGRAMS {
            String::new()
        } else {
            format!(", CC 32 at {}", place / PROGRAMS)
        };
        response.on_hover_text(format!("MIDI program {}{bank}\n{tagged}", place % PROGRAMS + 1));
    }
    if let (Some(tools), Origin::File(path)) = (tools, &item.origin) {
        let mut tools = layout::row_from_right(ui, tools);
        tools.spacing_mut().item_spacing.x = 0.0;
        if tools.add(Button::icon(Icon::Trash, "Delete")).clicked() {
            instruments.delete(path.clone());
        }
        if tools.add(Button::icon(Icon::Pencil, "Rename")).clicked() {
            *dialog = Some(Dialog::rename(path, &item.name));
        }
    }
}
