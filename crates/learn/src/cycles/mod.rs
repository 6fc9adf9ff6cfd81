//! Learns a cycle instrument from a phrase (Métois 1996, chapter 7).
