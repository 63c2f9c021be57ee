//! The command line end to end. Nothing here reaches beyond loopback.

// Not `required-features` in Cargo.toml: a source package leaves the tests out, and its manifest must not name one.
#![cfg(feature = "harness")]

mod baselines;
mod breakdowns;
mod cases;
mod claims;
mod compare;
mod control;
mod downloads;
mod each;
mod expand;
mod expansion;
mod files;
mod filters;
mod folders;
mod formats;
mod fuzz;
mod given_lists;
mod guesses;
mod hard_input;
mod link_ids;
mod logs;
mod outputs;
mod paper;
mod printed;
mod protocol;
mod ranking;
mod reach;
mod recommend;
mod reports;
mod resume;
mod saved;
mod seed_noise;
mod seed_tables;
mod specs;
mod support;
mod sweeps;
mod trial;
mod tuning;
mod tweaks;
