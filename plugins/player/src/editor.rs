//! The Synth's editor: a browser, a living picture of one zone, the controls, and the zones over a
//! keyboard.

mod capture;
mod cards;
mod cycle;
mod header;
mod history;
mod keyboard;
mod modal;
mod motion_pages;
mod panel;
mod routes_page;
mod routing;
mod session;
#[cfg(test)]
mod tests;
mod tuning;
mod typing;
mod widgets;
mod zone_edits;
mod zone_lane;
mod zone_page;

use egui::{Align2, Rect, Ui, vec2};
use eigentone_capture::Review;
use eigentone_dsp::Model;
use eigentone_dsp::play::note_name;
use eigentone_instruments::ui::{Browser, Dialog, learning_card};
use eigentone_plugin::standalone::DevicePanel;
use eigentone_plugin::{App, WindowSpec, zone_name};
use eigentone_ui::layout::{cut_bottom, cut_left, cut_right};
use eigentone_ui::paint;
use eigentone_ui::theme::{self, MUTED, TEXT};

use crate::api::EditorApi;
use session::Session;

pub(crate) const WINDOW: WindowSpec =
    WindowSpec { title: "Eigentone Synth", size: [1120.0, 740.0], min_size: [920.0, 620.0] };

/// The room in the picture's upper right corner for its hints and buttons.
const TOOLS_WIDTH: f32 = 240.0;

/// All that the window shows.
pub struct Editor {
    session: Session,
    browser: Browser,
    modal: modal::Picture,
    cycle: cycle::Picture,
    panel: panel::Panel,
    lane: zone_lane::ZoneLane,
    keyboard: keyboard::Keyboard,
    dialog: Option<Dialog>,
    review: Review,
    devices: DevicePanel,
}

impl Editor {
    /// An editor that draws in `egui`, from its next frame on.
    pub fn new(egui: &egui::Context, api: EditorApi) -> Self {
        theme::install(egui);
        let mut browser = Browser::default();
        browser.offers_audition = !api.role().is_effect;
        Self {
            review: api.capture().map(Review::new).unwrap_or_default(),
            devices: DevicePanel::new(api.host().clone()),
            session: Session::new(api),
            browser,
            modal: modal::Picture::default(),
            cycle: cycle::Picture::default(),
            panel: panel::Panel::default(),
            lane: zone_lane::ZoneLane::default(),
            keyboard: keyboard::Keyboard::default(),
            dialog: None,
        }
    }

    fn picture(&mut self, ui: &mut Ui, rect: Rect) {
        // The picture goes with the keys that are played, unless the user is at work on one zone.
        if !self.panel.shows_zone() && !ui.rect_contains_pointer(rect) {
            self.session.follow_playing();
        }
        let painter = paint::stage(ui.painter(), rect);
        let preset = self.session.preset();
        let zone = &preset.zones[self.session.zone_index()];
        let mut title = rect.shrink2(vec2(18.0, 0.0)).with_min_y(rect.top() + 10.0);
        title.set_height(40.0);
        let tools = cut_right(&mut title, TOOLS_WIDTH);
        let mut plot = rect.with_min_y(title.bottom());
        plot.max.y -= 4.0;
        let summary = match &zone.model {
            Model::Modal(model) => {
                self.modal.show(ui, &painter, [plot, tools], model, &mut self.session);
                modal::summary(model, zone)
            }
            Model::Cycle(model) => {
                self.cycle.show(ui, &painter, [plot, tools], model, &mut self.session);
                format!("{} clusters of cycles", model.pitched.clusters.len())
            }
        };
        let heading = match preset.zones.len() {
            1 => format!("{summary}  ·  root {}", note_name(zone.root_hz)),
            count => format!("{} of {count} zones  ·  {summary}", zone_name(zone)),
        };
        paint::fitted(&painter, title, Align2::LEFT_TOP, &heading, theme::strong(13.0), TEXT);
        title.min.y += 19.0;
        let font = theme::font(theme::SMALL);
        paint::fitted(&painter, title, Align2::LEFT_TOP, &preset.credit, font, MUTED);
    }

    fn messages(&mut self, ui: &mut Ui, over: Rect) {
        let instruments = &self.session.api.instruments;
        capture::messages(ui, over, &self.session, &mut self.review);
        learning_card(ui, over, instruments);
        if let Some(notice) = instruments.notices().latest().filter(|_| self.dialog.is_none())
            && eigentone_ui::notice(ui.ctx(), over, &notice.text, notice.is_trouble)
        {
            instruments.notices().dismiss();
        }
    }
}

impl App for Editor {
    fn ui(&mut self, ui: &mut Ui) {
        self.session.begin_frame(ui.ctx());
        capture::open_dropped(ui.ctx(), &self.session.api);
        let (mut bar, mut body) = eigentone_ui::header(ui, self.session.api.role().short_name);
        self.devices.show(ui, &mut bar);
        // A host may force a window below its least size. It is then cut off, not crushed.
        body.max = body.max.max(egui::Pos2::from(WINDOW.min_size) - egui::Vec2::splat(theme::GAP));
        let height = body.height();
        if self.browser.is_shown {
            let width = (0.19 * body.width()).clamp(190.0, 280.0);
            let (api, rect) = (&self.session.api, cut_left(&mut body, width));
            let follows = api.follows_captures();
            if let Some(on) =
                self.browser.show(ui, rect, &api.instruments, follows, &mut self.dialog)
            {
                api.follow_captures(on);
            }
        }
        let keys = cut_bottom(&mut body, (0.095 * height).clamp(50.0, 100.0) + zone_lane::HEIGHT);
        let (lane, keys) = keys.split_top_bottom_at_y(keys.top() + zone_lane::HEIGHT);
        let panel = cut_bottom(
            &mut body,
            (0.345 * height).clamp(214.0, 290.0) + routing::SOURCES_HEIGHT + theme::GAP,
        );
        header::show(ui, bar, &mut self.session, &mut self.browser, &mut self.dialog);
        self.picture(ui, body);
        self.panel.show(ui, panel, &mut self.session, &mut self.dialog);
        self.keyboard.show(ui, keys, &mut self.session);
        if self.lane.show(ui, lane, &self.keyboard, &mut self.session) {
            self.panel.open_zone_page();
        }
        self.messages(ui, body);
        self.dialog.take_if(|dialog| dialog.show(ui.ctx(), &self.session.api.instruments));
        eigentone_ui::resize_corner(ui, WINDOW.min_size.into());
    }
}
