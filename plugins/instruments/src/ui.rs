//! The library's browser and dialogs, for any editor that plays an instrument.

mod browser;
mod chooser;
mod dialogs;
mod filter;
mod instrument_picker;
mod picker_list;
mod picker_search;
mod progress;
mod zone_picker;

pub use browser::Browser;
pub use chooser::Purpose;
pub use dialogs::Dialog;
pub use instrument_picker::InstrumentPicker;
pub use progress::learning_card;
pub use zone_picker::ZonePicker;
