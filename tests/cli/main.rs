//! The command line end to end. Nothing here reaches beyond loopback.

mod cases;
mod claims;
mod compare;
mod control;
mod downloads;
mod expansion;
mod files;
mod formats;
mod fuzz;
mod link_ids;
mod ranking;
mod reach;
mod reports;
mod resume;
mod seed_noise;
mod seed_tables;
mod specs;
mod support;
mod tuning;
