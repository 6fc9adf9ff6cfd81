//! The two parameters through which VST3 hosts send program changes.
//!
//! Some hosts map them like a controller, and others look for a list of programs. Hosts also send
//! a parameter's own value back to it, as when they open a project. So both rest at a value that
//! stands for no program, and an echo never replaces the project's instrument.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{
    kIsHidden, kIsList, kIsProgramChange, kIsReadOnly,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    ParamID, ParameterInfo, ProgramListID, ProgramListInfo, String128, UnitInfo, kNoParentUnitId,
    kRootUnitId,
};

/// The id of the framework's first parameter for a MIDI controller. Ours lie just below.
pub(super) const FIRST_CONTROLLER_ID: ParamID = (1 << 31) - 16 * CONTROLLERS_PER_CHANNEL;
/// The 128 control changes, channel pressure and the pitch wheel.
pub(super) const CONTROLLERS_PER_CHANNEL: u32 = 130;
/// Where the parameter of a controller rests. No MIDI data byte maps to it.
pub(super) const RESTING: f64 = 0.5;

pub(super) const MAPPED_ID: ParamID = FIRST_CONTROLLER_ID - 1;
pub(super) const LISTED_ID: ParamID = FIRST_CONTROLLER_ID - 2;
pub(super) const LIST_ID: ProgramListID = LISTED_ID as ProgramListID;
/// The list has one more entry after these, at which it rests.
const PROGRAMS: i32 = 128;

pub(super) fn text(text: &str) -> String128 {
    let mut units = text.encode_utf16().take(127);
    std::array::from_fn(|_| units.next().unwrap_or(0) as _)
}

pub(super) fn parameters() -> [ParameterInfo; 2] {
    let info = |id, title, steps, rest, flags| ParameterInfo {
        id,
        title: text(title),
        shortTitle: text(title),
        units: text(""),
        stepCount: steps,
        defaultNormalizedValue: rest,
        unitId: kRootUnitId,
        flags,
    };
    [
        info(MAPPED_ID, "MIDI Ch. 1-16 Program Change", 0, RESTING, kIsReadOnly | kIsHidden),
        info(LISTED_ID, "Program", PROGRAMS, 1.0, kIsProgramChange | kIsList),
    ]
}

/// The framework lists no root unit, which is where hosts look for the programs.
pub(super) fn root_unit() -> UnitInfo {
    let name = text("Root");
    UnitInfo { id: kRootUnitId, parentUnitId: kNoParentUnitId, name, programListId: LIST_ID }
}

pub(super) fn list() -> ProgramListInfo {
    ProgramListInfo { id: LIST_ID, name: text("Programs"), programCount: PROGRAMS + 1 }
}

pub(super) fn name(entry: i32) -> Option<String128> {
    match entry {
        0..PROGRAMS => Some(text(&format!("Program {}", entry + 1))),
        PROGRAMS => Some(text("Current sound")),
        _ => None,
    }
}

/// The entry of the list that a value of its parameter stands for.
pub(super) fn entry(value: f64) -> i32 {
    (value.clamp(0.0, 1.0) * f64::from(PROGRAMS)).round() as i32
}

pub(super) fn value(entry: f64) -> f64 {
    entry / f64::from(PROGRAMS)
}

/// The program that a value of the list's parameter asks for.
pub(super) fn listed(value: f64) -> Option<u8> {
    Some(entry(value)).filter(|&entry| entry < PROGRAMS).map(|entry| entry as u8)
}
