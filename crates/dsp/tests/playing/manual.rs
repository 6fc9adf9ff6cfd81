//! The manual's page of controls, which is made from their table.

use std::fmt::Write;

use eigentone_dsp::play::{Control, Group, Scope, Taper, Unit};

/// Set `EIGENTONE_UPDATE_DOCS` to write the page anew.
#[test]
fn the_page_of_controls_is_current() {
    let mut page = String::from(include_str!("controls_intro.md"));
    for &group in Group::ALL {
        write!(
            page,
            "\n## {}\n\n| Control | Id | For | Range | Default | Preset | What it does |\n",
            group.name()
        )
        .unwrap();
        page += "|---|---|---|---|---|---|---|\n";
        for control in Control::ALL.iter().filter(|control| control.info().group == group) {
            let info = control.info();
            let unit = if info.unit == Unit::Times { "" } else { info.unit.symbol() };
            let range = match info.taper {
                Taper::Choice(names) => (0..)
                    .zip(names)
                    .map(|(n, name)| format!("{n} {name}"))
                    .collect::<Vec<_>>()
                    .join(", "),
                _ => format!("{} to {} {unit}", info.min, info.max).trim_end().replace('-', "−"),
            };
            let scope = match info.scope {
                Scope::Both => "both",
                Scope::Modal => "modal",
                Scope::Cycle => "cycle",
            };
            let preset = if control.is_preset() { "yes" } else { "no" };
            writeln!(
                page,
                "| {} | `{}` | {scope} | {range} | {} | {preset} | {} |",
                info.name, info.id, info.default, info.help
            )
            .unwrap();
        }
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/controls.md");
    if std::env::var_os("EIGENTONE_UPDATE_DOCS").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap();
    assert!(written.lines().eq(page.lines()), "run this test with EIGENTONE_UPDATE_DOCS=1");
}
