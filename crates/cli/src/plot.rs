//! Pictures: a canvas with axes and text.
