//! Identifying this build and this machine at the start of a run.

use std::time::SystemTime;

use pprlab_engine::rank::Registry;
use pprlab_engine::support::digest::sha256;
use sysinfo::{CpuRefreshKind, RefreshKind, System};

use crate::report::{Machine, Program, Stamp};
use crate::spec::bundled::Bundle;

/// What identifies this build, and its bundled specs. The top crate supplies them, so a commit rebuilds nothing else.
pub struct Build {
    pub revision: &'static str,
    /// A hash of every crate's source, the compiler and the target.
    pub hash: &'static str,
    pub bundle: Bundle,
}

impl Stamp {
    pub fn now(build: &Build, registry: &Registry) -> Self {
        let system = System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
        Self {
            data: Vec::new(),
            program: Program {
                version: env!("CARGO_PKG_VERSION").into(),
                revision: build.revision.into(),
                build: build_id(build, registry),
            },
            machine: Machine {
                cpu: system.cpus().first().map_or("unknown", |cpu| cpu.brand().trim()).into(),
                threads: rayon::current_num_threads(),
                system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            },
            started: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
            seconds: 0.0,
            cells_computed: 0,
            cells_reused: 0,
        }
    }
}

/// A ranker from outside the crate is not in the hash of our source, so then the executable itself is hashed. If it
/// cannot be read, or a ranker was made at run time, the id matches no other run's.
fn build_id(build: &Build, registry: &Registry) -> String {
    if !registry.is_extended() {
        return build.hash.into();
    }
    let executable = || std::env::current_exe().and_then(std::fs::read).ok();
    let code = if registry.has_closures() { None } else { executable() };
    sha256(code.unwrap_or_else(|| format!("{:?}", SystemTime::now()).into()))[..16].into()
}
