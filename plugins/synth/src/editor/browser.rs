//! The list of the user's instruments and the factory's.

use egui::{
    Align2, Color32, CursorIcon, Rect, Response, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2,
};
use eigentone_ui::layout::{self, cut_bottom, cut_left, cut_right, cut_top};
use eigentone_ui::theme::{self, MUTED, RAISED, ROSE, ROW, TEAL, TEXT, faded};
use eigentone_ui::{Button, Icon, paint};

use super::dialogs::Dialog;
use super::session::Session;
use crate::{Item, Kind, Origin};

const LINE_HEIGHT: f32 = 25.0;
const LIBRARY: &str = "Your sounds";
const HOW_TO_BEGIN: &str = "Open any recording, or capture\none with the Analyzer.";

pub struct Browser {
    pub is_shown: bool,
    search: String,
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
        // A new Synth shows the top of the list, where the user's own sounds are.
        let revealed = Some(Origin::Factory(eigentone_files::factory::default_instrument().name));
        Self { is_shown: true, search: String::new(), revealed }
    }
}

impl Browser {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        session: &Session,
        dialog: &mut Option<Dialog>,
    ) {
        let handle = &session.handle;
        let mut inner = paint::card(ui.painter(), rect, "", TEAL).shrink(2.0);
        self.search_field(ui, cut_top(&mut inner, ROW));

        let mut follows = handle.follows_captures();
        let mut foot = layout::row(ui, cut_bottom(&mut inner, ROW).shrink2(vec2(4.0, 0.0)));
        let switch = eigentone_ui::toggle(&mut foot, "Follow Captures", &mut follows);
        if switch.on_hover_text("Play each new capture as soon as it appears.").changed() {
            handle.follow_captures(follows);
        }
        if let Some(name) = handle.last_deleted() {
            let button = Button::new("Undo delete").with_icon(Icon::Undo).min_width(inner.width());
            let response = layout::row(ui, cut_bottom(&mut inner, ROW)).add(button);
            if response.on_hover_text(format!("Bring “{name}” back.")).clicked() {
                handle.undo_delete();
            }
        }
        ui.painter().hline(inner.x_range(), inner.bottom() + 3.0, (1.0, theme::GRID));
        self.list(&mut layout::column(ui, inner), session, dialog);
    }

    /// Opens the instrument `step` lines away among those that the search finds.
    pub fn step(&self, session: &Session, step: isize) {
        let items = session.handle.items();
        let found: Vec<_> =
            self.found(&items).filter(|item| !matches!(item.kind, Kind::Damaged(_))).collect();
        let at = found.iter().position(|item| is_loaded(item, session));
        let next = at.map_or(step.min(0), |at| at as isize + step);
        if let Some(next) = next.checked_rem_euclid(found.len() as isize) {
            session.handle.open(found[next as usize].origin.clone());
        }
    }

    fn search_field(&mut self, ui: &mut Ui, rect: Rect) {
        eigentone_ui::text_field(
            &mut layout::row(ui, rect),
            &mut self.search,
            "Search",
            rect.width(),
            false,
        );
        if self.search.is_empty() {
            Icon::Search.paint(ui.painter(), rect.right_center() - vec2(14.0, 0.0), MUTED);
        } else if layout::row_from_right(ui, rect)
            .add(Button::icon(Icon::Close, "Clear the search"))
            .clicked()
        {
            self.search.clear();
        }
    }

    fn found<'a>(&self, items: &'a [Item]) -> impl Iterator<Item = &'a Item> {
        let search = self.search.to_lowercase();
        let matches = move |item: &&Item| {
            let has = |word| {
                [&item.name, &item.category].iter().any(|text| text.to_lowercase().contains(word))
            };
            search.split_whitespace().all(has)
        };
        items.iter().filter(matches)
    }

    fn lines<'a>(&self, items: &'a [Item]) -> Vec<Line<'a>> {
        let (mut lines, mut category) = (Vec::new(), None);
        if self.search.is_empty() && items.first().is_none_or(|item| !item.category.is_empty()) {
            lines.extend([Line::Heading(LIBRARY), Line::Hint(HOW_TO_BEGIN)]);
        }
        for item in self.found(items) {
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
            lines.push(Line::Hint("No instrument has that name."));
        }
        lines
    }

    fn list(&mut self, ui: &mut Ui, session: &Session, dialog: &mut Option<Dialog>) {
        let items = session.handle.items();
        let lines = self.lines(&items);
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical().id_salt("instruments").auto_shrink(false);
        area.show_rows(ui, LINE_HEIGHT, lines.len(), |ui, shown| {
            let size = vec2(ui.available_width(), LINE_HEIGHT);
            let loaded = lines
                .iter()
                .position(|line| matches!(line, Line::Item(item) if is_loaded(item, session)));
            if let Some(at) =
                loaded.filter(|_| self.revealed.as_ref() != Some(&session.loaded.origin))
            {
                let offset = vec2(0.0, LINE_HEIGHT * (at as f32 - shown.start as f32));
                ui.scroll_to_rect(
                    Rect::from_min_size(ui.cursor().min + offset, size)
                        .expand2(vec2(0.0, LINE_HEIGHT)),
                    None,
                );
                self.revealed = Some(session.loaded.origin.clone());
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
                    Line::Item(item) => show_item(ui, rect, item, session, dialog),
                }
            }
        });
    }
}

/// An instrument from a project is known only by its name.
fn is_loaded(item: &Item, session: &Session) -> bool {
    match &session.loaded.origin {
        Origin::Memory => item.name == session.loaded.instrument.name,
        origin => *origin == item.origin,
    }
}

fn show_item(ui: &mut Ui, rect: Rect, item: &Item, session: &Session, dialog: &mut Option<Dialog>) {
    let is_chosen = is_loaded(item, session);
    let response = ui.interact(rect, ui.scope_id().with(&item.origin), Sense::CLICK);
    let mut text = rect;
    let has_tools =
        matches!(item.origin, Origin::File(_)) && (is_chosen || response.contains_pointer());
    let tools = has_tools.then(|| cut_right(&mut text, 56.0));
    let icon = match item.kind {
        Kind::Modal => (Icon::Modes, if is_chosen { TEAL } else { faded(MUTED, 0.7) }),
        Kind::Cycle => (Icon::Wave, if is_chosen { TEAL } else { faded(MUTED, 0.7) }),
        Kind::Damaged(_) => (Icon::Warning, ROSE),
    };
    paint_line(ui, &response, text, icon, &item.name, is_chosen);
    if response.clicked() {
        session.handle.open(item.origin.clone());
    }
    if let Kind::Damaged(problem) = &item.kind {
        response.on_hover_text(format!("This file cannot be loaded: {problem}."));
    }
    if let (Some(tools), Origin::File(path)) = (tools, &item.origin) {
        let mut tools = layout::row_from_right(ui, tools);
        tools.spacing_mut().item_spacing.x = 0.0;
        if tools.add(Button::icon(Icon::Trash, "Delete")).clicked() {
            session.handle.delete(path.clone());
        }
        if tools.add(Button::icon(Icon::Pencil, "Rename")).clicked() {
            *dialog = Some(Dialog::rename(path, &item.name));
        }
    }
}

/// One line of a list that can be clicked: its ground, and its icon and name within `text`.
pub fn paint_line(
    ui: &Ui,
    response: &Response,
    mut text: Rect,
    (icon, colour): (Icon, Color32),
    name: &str,
    is_chosen: bool,
) {
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, name));
    let painter = ui.painter();
    if is_chosen || response.contains_pointer() {
        painter.rect_filled(
            response.rect,
            theme::RADIUS,
            if is_chosen { faded(TEAL, 0.13) } else { RAISED },
        );
    }
    if response.hovered() {
        ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
    }
    icon.paint(painter, cut_left(&mut text, 22.0).right_center() - vec2(7.0, 0.0), colour);
    let (font, ink) = match is_chosen {
        true => (theme::strong(theme::BODY), TEAL),
        false => (theme::font(theme::BODY), MUTED.lerp_to_gamma(TEXT, 0.7)),
    };
    paint::fitted(painter, text, Align2::LEFT_CENTER, name, font, ink);
}
