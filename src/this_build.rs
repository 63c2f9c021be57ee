//! The revision, source hash and bundled specs from `build.rs`. They change with every commit and every edit to a spec,
//! so the inner crates receive them at run time and need no rebuild.

use pprlab_harness::run::Build;
use pprlab_harness::spec::bundled::Bundle;

pub static THIS_BUILD: Build = Build {
    revision: env!("PPRLAB_REVISION"),
    hash: env!("PPRLAB_BUILD"),
    bundle: Bundle { files: include!(concat!(env!("OUT_DIR"), "/bundled.rs")) },
};
