//! The spectrum with the tracked partials and the formants, over its waterfall.

use egui::{Align2, Mesh, Painter, Pos2, Rect, Stroke, Ui, Vec2, pos2, remap_clamp, vec2};
use eigentone_dsp::base::sort;
use eigentone_dsp::follow::{Spectrum, note_number};
use eigentone_learn::partials::Partial;
use eigentone_plugin::key_name;
use eigentone_ui::theme::{self, AMBER, GRID, MUTED, PANEL, ROSE, SMALL, TEAL, TEXT, faded, light};
use eigentone_ui::{layout, paint};

use crate::editor::input::InputHistory;
use crate::editor::readouts::signed;
use crate::editor::spectrogram::Waterfall;

const LEVELS_DB: std::ops::RangeInclusive<f32> = -96.0..=6.0;
/// Formants are drawn only for a sound louder than this.
const FAINTEST_DB: f32 = -60.0;

/// The spectrum's plot.
struct Plot(Rect);

impl Plot {
    fn x(&self, hz: f32) -> f32 {
        self.0.left() + self.0.width() * Spectrum::share_of(hz)
    }

    fn y(&self, level_db: f32) -> f32 {
        remap_clamp(level_db, LEVELS_DB, self.0.bottom()..=self.0.top())
    }

    fn outline(&self, spectrum: &Spectrum) -> Vec<Pos2> {
        let x = |band: usize| {
            self.0.left() + self.0.width() * (band as f32 + 0.5) / Spectrum::BANDS as f32
        };
        spectrum
            .0
            .iter()
            .enumerate()
            .map(|(band, &level_db)| pos2(x(band), self.y(level_db)))
            .collect()
    }
}

pub fn spectrum(ui: &Ui, rect: Rect, input: &InputHistory, partials: &[Partial]) {
    let painter = paint::stage(ui.painter(), rect);
    let mut room = Rect::from_min_max(rect.min + vec2(44.0, 34.0), rect.max - vec2(14.0, 12.0));
    let height = 0.52 * room.height();
    let plot = Plot(layout::cut_top(&mut room, height));
    let waterfall = room.with_min_y(room.top() + 14.0);
    input.waterfall.paint(&painter, waterfall);
    axes(&painter, &plot, waterfall);
    legend(&painter, rect.right_top() + vec2(-16.0, 18.0));

    let peaks = plot.outline(&input.spectrum_peaks);
    painter.line(peaks, Stroke::new(1.0, faded(MUTED, 0.3)));
    curve(&painter, &plot, &plot.outline(&input.spectrum));
    if input.recent(1).all(|gesture| gesture.loudness_db > FAINTEST_DB && gesture.pitch_hz > 0.0) {
        formants(ui, &painter, &plot, input);
    }
    mark_partials(&painter, &plot, partials);
    if let Some(pointer) =
        ui.ctx().pointer_hover_pos().filter(|&at| plot.0.union(waterfall).contains(at))
    {
        let hz = Spectrum::hz_at((pointer.x - plot.0.left()) / plot.0.width());
        painter.vline(
            pointer.x,
            plot.0.top()..=waterfall.bottom(),
            Stroke::new(1.0, faded(TEXT, 0.25)),
        );
        let text = format!("{hz:.0} Hz   {}", key_name(note_number(hz).round() as u8));
        painter.text(
            pos2(plot.0.left(), rect.top() + 18.0),
            Align2::LEFT_CENTER,
            text,
            theme::font(theme::BODY),
            TEXT,
        );
    }
}

fn axes(painter: &Painter, plot: &Plot, waterfall: Rect) {
    let grid = Stroke::new(1.0, GRID);
    for (hz, name) in paint::frequency_marks(30.0, 15_000.0) {
        painter.vline(plot.x(hz), plot.0.y_range(), grid);
        paint::label(
            painter,
            pos2(plot.x(hz), plot.0.bottom() + 11.0),
            Align2::CENTER_CENTER,
            name,
        );
    }
    paint::label(painter, plot.0.right_bottom() + vec2(0.0, 11.0), Align2::RIGHT_CENTER, "Hz");
    for level_db in [0.0, -20.0, -40.0, -60.0, -80.0] {
        painter.hline(plot.0.x_range(), plot.y(level_db), grid);
        let name = if level_db == 0.0 { "0 dB".into() } else { signed(level_db.to_string()) };
        paint::label(
            painter,
            pos2(plot.0.left() - 8.0, plot.y(level_db)),
            Align2::RIGHT_CENTER,
            name,
        );
    }
    for seconds in 1..Waterfall::SECONDS as u8 {
        let y = waterfall.top() + waterfall.height() * f32::from(seconds) / Waterfall::SECONDS;
        paint::label(
            painter,
            pos2(waterfall.left() - 8.0, y),
            Align2::RIGHT_CENTER,
            format!("−{seconds} s"),
        );
    }
    painter.rect_stroke(waterfall, 0, grid, egui::StrokeKind::Outside);
}

fn legend(painter: &Painter, right: Pos2) {
    let formants = paint::label(painter, right, Align2::RIGHT_CENTER, "Formants");
    painter.vline(formants.left() - 8.0, formants.y_range().shrink(1.0), Stroke::new(2.0, ROSE));
    let partials = paint::label(
        painter,
        formants.left_center() - vec2(24.0, 0.0),
        Align2::RIGHT_CENTER,
        "Tracked partials",
    );
    painter.circle_filled(partials.left_center() - vec2(9.0, 0.0), 3.0, AMBER);
}

fn curve(painter: &Painter, plot: &Plot, outline: &[Pos2]) {
    let hue = |band: usize| theme::spectrum(0.55 * band as f32 / Spectrum::BANDS as f32);
    paint::shade_to(
        painter,
        outline,
        plot.0.bottom(),
        faded(TEAL.lerp_to_gamma(theme::BLUE, 0.5), 0.4),
    );
    let mut mesh = Mesh::default();
    paint::add_ribbon(&mut mesh, outline, 6.0, |band| light(hue(band), 0.1));
    paint::add_ribbon(&mut mesh, outline, 1.6, hue);
    painter.add(mesh);
}

fn formants(ui: &Ui, painter: &Painter, plot: &Plot, input: &InputHistory) {
    for (number, hz) in (1..).zip(input.snapshot.formants).filter(|(_, hz)| *hz > 0.0) {
        let share = ui.ctx().animate_value_with_time(
            ui.scope_id().with(("formant", number)),
            Spectrum::share_of(hz),
            0.08,
        );
        let x = plot.0.left() + plot.0.width() * share;
        let (ends, mut mesh) = ([pos2(x, plot.0.top()), pos2(x, plot.0.bottom())], Mesh::default());
        paint::add_ribbon(&mut mesh, &ends, 14.0, |end| light(ROSE, [0.14, 0.02][end]));
        paint::add_ribbon(&mut mesh, &ends, 1.2, |end| faded(ROSE, [0.8, 0.1][end]));
        painter.add(mesh);
        let tag = Rect::from_center_size(ends[0] + vec2(0.0, 2.0), vec2(22.0, 15.0));
        painter.rect_filled(tag, 4, PANEL);
        painter.text(
            tag.center(),
            Align2::CENTER_CENTER,
            format!("F{number}"),
            theme::strong(SMALL - 1.0),
            ROSE,
        );
    }
}

/// Each has a dot, and the strongest have their frequency wherever there is room.
fn mark_partials(painter: &Painter, plot: &Plot, partials: &[Partial]) {
    let mut partials = partials.to_vec();
    sort::falling(&mut partials, |it| it.amplitude);
    let (mut mesh, mut taken) = (Mesh::default(), Vec::<Rect>::new());
    for partial in partials {
        let place = pos2(plot.x(partial.hz), plot.y(20.0 * partial.amplitude.log10()));
        paint::add_glow(&mut mesh, place, Vec2::splat(11.0), light(AMBER, 0.45));
        paint::add_dot(&mut mesh, place, 2.8, AMBER);
        let room = Rect::from_center_size(place - vec2(0.0, 13.0), vec2(44.0, 40.0));
        if !taken.iter().any(|other| other.intersects(room)) {
            let decimals = usize::from(partial.hz < 1000.0);
            painter.text(
                room.center(),
                Align2::CENTER_CENTER,
                format!("{:.decimals$}", partial.hz),
                theme::font(SMALL),
                TEXT,
            );
            taken.push(room);
        }
    }
    painter.add(mesh);
}
