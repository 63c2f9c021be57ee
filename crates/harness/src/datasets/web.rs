//! Downloading one file over HTTP, with progress, a timeout on silence, and retries while the server is busy.

use std::io::{ErrorKind, Read};
use std::sync::Arc;
use std::time::{Duration, Instant};

use indicatif::HumanBytes;
use pprlab_engine::support::cancel;
use ureq::http::Response;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Body};

use crate::console::Console;

const MAX_BYTES: u64 = 2 << 30;
const ATTEMPTS: u32 = 4;
const BUSY: [u16; 5] = [429, 500, 502, 503, 504];
const LONGEST_PAUSE_SECONDS: u64 = 60;
/// The time between progress lines when no bar is shown, as in a log.
const REPORT_EVERY: Duration = Duration::from_secs(5);

pub struct Web {
    /// How long a server may stay silent.
    pub timeout: Duration,
    pub console: Console,
}

impl Web {
    pub const USUAL_PATIENCE: Duration = Duration::from_secs(30);

    pub fn get(&self, base: &str, name: &str) -> Result<Vec<u8>, String> {
        let agent = self.agent();
        let mut attempt = 1;
        loop {
            let response = agent.get(format!("{base}{name}")).call().map_err(|cause| self.failure(name, cause))?;
            let status = response.status();
            if status.is_success() {
                return self.read_body(name, response);
            }
            if !BUSY.contains(&status.as_u16()) || attempt == ATTEMPTS {
                return Err(format!("{name}: the server answered {status}"));
            }
            let asked = response.headers().get("retry-after").and_then(|value| value.to_str().ok()?.parse().ok());
            let pause = asked.unwrap_or(1 << (attempt - 1)).min(LONGEST_PAUSE_SECONDS);
            self.console.note(format!("{name}: the server answered {status}; trying again in {pause} s"));
            std::thread::sleep(Duration::from_secs(pause));
            attempt += 1;
        }
    }

    fn agent(&self) -> Agent {
        #[allow(deprecated, reason = "the post-quantum provider is a large C library that would slow the cold build")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(provider).root_certs(self.trusted_roots());
        let config = Agent::config_builder().tls_config(tls.build()).http_status_as_error(false);
        let timeout = Some(self.timeout);
        config.timeout_resolve(timeout).timeout_connect(timeout).timeout_per_read(timeout).build().into()
    }

    /// The system's root certificates (or `SSL_CERT_FILE` and `SSL_CERT_DIR`), plus Mozilla's for a machine with none.
    fn trusted_roots(&self) -> RootCerts {
        let system = rustls_native_certs::load_native_certs();
        system.errors.iter().for_each(|cause| self.console.warn(format!("some certificates were not loaded: {cause}")));
        let roots = system.certs.iter().chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
        roots.map(|root| Certificate::from_der(root).to_owned()).into()
    }

    fn failure(&self, name: &str, cause: ureq::Error) -> String {
        match cause {
            ureq::Error::Timeout(_) => format!("{name}: {}", self.silence()),
            _ if cause.to_string().contains("UnknownIssuer") => {
                format!("{name}: {cause}; behind a proxy, set SSL_CERT_FILE to the proxy's certificate")
            }
            _ => format!("{name}: {cause}"),
        }
    }

    fn silence(&self) -> String {
        format!("the server was silent for {} s; raise --download-timeout to wait longer", self.timeout.as_secs())
    }

    fn read_body(&self, name: &str, response: Response<Body>) -> Result<Vec<u8>, String> {
        let total = response.body().content_length();
        let bar = self.console.transfer(name, total);
        let mut body = response.into_body().into_with_config().limit(MAX_BYTES).reader();
        let (mut bytes, mut buffer) = (Vec::new(), vec![0; 1 << 16]);
        let mut last_report = Instant::now();
        loop {
            let progress = |done: usize| {
                let of_total = total.map(|total| format!(" of {}", HumanBytes(total))).unwrap_or_default();
                format!("{}{of_total}", HumanBytes(done as u64))
            };
            match body.read(&mut buffer) {
                Ok(0) => return Ok(bytes),
                Ok(count) => bytes.extend_from_slice(&buffer[..count]),
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => {
                    let cause = match ureq::Error::from(cause) {
                        ureq::Error::Timeout(_) => self.silence(),
                        other => other.to_string(),
                    };
                    return Err(format!(
                        "the download of {name} was cut short after {}: {cause}",
                        progress(bytes.len())
                    ));
                }
            }
            cancel::check().map_err(|cause| cause.to_string())?;
            bar.set_position(bytes.len() as u64);
            if bar.is_hidden() && last_report.elapsed() >= REPORT_EVERY {
                self.console.note(format!("{name}: {}", progress(bytes.len())));
                last_report = Instant::now();
            }
        }
    }
}
