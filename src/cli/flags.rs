//! The flags that several commands share.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use pprlab_engine::support::named::Named;
use pprlab_harness::console::Console;
use pprlab_harness::datasets::{Catalog, Web};

#[derive(Args)]
pub struct Resources {
    /// Threads to use; results do not depend on it [default: all]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Budget for factorisations and cached vectors, such as 512M or 6GiB
    #[arg(long, value_name = "SIZE", default_value = "4GiB", value_parser = size)]
    pub memory: u64,
}

#[derive(Args, Clone)]
pub struct DataArguments {
    /// Where datasets are kept [default: datasets/ in a checkout, else the user's cache folder]
    #[arg(long, value_name = "DIR", env = "PPRLAB_DATA_DIR", hide_env_values = true)]
    data_dir: Option<PathBuf>,
    /// Never download
    #[arg(long)]
    offline: bool,
    /// Download dataset files from this URL instead of their usual sources; checksums still apply
    #[arg(long, value_name = "URL", env = "PPRLAB_MIRROR", hide_env_values = true)]
    mirror: Option<String>,
    /// Give up on a server that stays silent this long
    #[arg(long, value_name = "SECONDS", default_value_t = Web::USUAL_PATIENCE.as_secs(), value_parser = clap::value_parser!(u64).range(1..=86_400))]
    download_timeout: u64,
}

impl DataArguments {
    pub fn catalog(&self, never_fetch: bool, console: &Console) -> Catalog {
        let web = Web { timeout: std::time::Duration::from_secs(self.download_timeout), console: console.clone() };
        Catalog::new(self.data_dir.clone(), self.offline || never_fetch, self.mirror.clone(), web)
    }
}

/// Lets help and shell completions list an enum's spellings.
pub fn choices<T: Named + Send + Sync>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::ALL.iter().map(|variant| variant.name())).try_map(|name| T::from_name(&name))
}

/// Parses a size in bytes. K, M, G and T are powers of 1024, with or without `B` or `iB`.
fn size(text: &str) -> Result<u64, &'static str> {
    // The leading 0 admits `.5G`.
    let text = format!("0{}", text.trim().trim_start_matches('+'));
    let bytes = parse_size::Config::new().with_binary().parse_size(text);
    let bytes = bytes.ok().filter(|&bytes| bytes >= 1 << 20);
    bytes.ok_or("give a size of at least 1M with its unit, such as 512M or 6GiB")
}

pub fn parse_top(text: &str) -> Result<usize, &'static str> {
    let whole = || text.parse::<f64>().ok().filter(|number| number.fract() == 0.0).map(|number| number as usize);
    let top = if text.eq_ignore_ascii_case("all") { Some(usize::MAX) } else { whole() };
    top.filter(|&top| top > 0).ok_or("give a whole number above 0, or `all`")
}

#[cfg(test)]
mod tests {
    use super::size;

    #[test]
    fn sizes_are_powers_of_1024_in_any_spelling() {
        for text in ["512M", "512mb", " 512 MiB ", "512Mi", "0.5G", ".5g", "+512M", "524288k", "536870912", "5.12e2M"] {
            assert_eq!(size(text), Ok(512 << 20), "{text}");
        }
        assert!(["512", "lots", "-1G", "1X", ""].iter().all(|text| size(text).is_err()));
    }
}
