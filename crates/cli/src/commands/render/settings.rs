//! `--set`, `--route` and the other numbers of the command line.

use std::ops::RangeInclusive;
use std::str::FromStr;

use eigentone_dsp::Route;
use eigentone_dsp::play::{Control, ControlInfo, ModSource, Taper};

#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub control: Control,
    pub value: f32,
}

impl FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (id, value) = text.split_once('=').ok_or("write it as ID=VALUE, such as decay=2")?;
        let control = control(id)?;
        let info = control.info();
        let value = info.parse_name(value).or(value.trim().parse().ok());
        match value.filter(|&value| info.clamp(value) == value) {
            Some(value) => Ok(Self { control, value }),
            None => Err(format!("{id} takes {}", values(info))),
        }
    }
}

fn control(id: &str) -> Result<Control, String> {
    Control::from_id(id.trim()).ok_or_else(|| {
        let ids: Vec<_> = Control::ALL.iter().map(|control| control.info().id).collect();
        format!("there is no control {id:?}; the controls are {}", ids.join(", "))
    })
}

pub fn parse_route(text: &str) -> Result<Route, String> {
    let parts = text
        .split_once(':')
        .and_then(|(source, rest)| Some((source.trim(), rest.split_once('=')?)));
    let (source, (id, amount)) =
        parts.ok_or("write it as SOURCE:ID=AMOUNT, such as lfo1:tune=20")?;
    if ModSource::from_id(source).is_none() {
        let ids: Vec<_> = ModSource::ALL.iter().map(|source| source.id()).collect();
        return Err(format!("there is no source {source:?}; the sources are {}", ids.join(", ")));
    }
    if !control(id)?.is_routable() {
        return Err(format!("{id} cannot be modulated; choose a continuous control, such as tune"));
    }
    let amount = amount.trim().parse().ok().filter(|amount: &f32| amount.is_finite());
    Ok(Route::new(source, id.trim(), amount.ok_or("give the amount as a number")?))
}

fn values(info: &ControlInfo) -> String {
    if let Taper::Choice(names) = info.taper {
        let each = names.iter().enumerate().map(|(n, name)| format!("{n} ({name})"));
        return each.collect::<Vec<_>>().join(", ");
    }
    let whole = if info.is_stepped() { "whole numbers from " } else { "" };
    format!("{whole}{} to {} {}", info.min, info.max, info.unit.symbol()).trim_end().to_owned()
}

/// Every control, for `--help`.
pub fn help() -> String {
    let entry = |control: &Control| {
        let info = control.info();
        format!("  {}: {}, default {}\n      {}\n", info.id, values(info), info.default, info.help)
    };
    let source = |source: &ModSource| {
        format!("  {}: {} to 1\n      {}\n", source.id(), source.least(), source.help())
    };
    let controls: String = Control::ALL.iter().map(entry).collect();
    let sources: String = ModSource::ALL.iter().map(source).collect();
    format!("Controls for --set:\n{controls}\nSources for --route:\n{sources}")
}

/// A parser of numbers that refuses what lies outside `range`, and NaN.
pub fn number_in(range: RangeInclusive<f64>) -> impl Clone + Fn(&str) -> Result<f64, String> {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
    }
}
