//! A small CLAP host, and tests of the built bundles in real hosts.
