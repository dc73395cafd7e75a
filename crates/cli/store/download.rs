//! Gets the bytes at an address. This is the only code that uses the network.

use std::io::{self, Read};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use expressc::unstable::words::io_reason;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use ureq::http::{StatusCode, Uri};
use ureq::tls::{RootCerts, TlsConfig};

const TEMPLATE: &str = "  {wide_bar} {bytes} {bytes_per_sec}";

#[derive(Clone, Copy)]
pub struct Client {
    pub most_bytes: u64,
    /// How long the server may take to connect, to answer, or to send more.
    pub patience: Duration,
    /// How long a whole download may take.
    pub deadline: Duration,
}

impl Default for Client {
    fn default() -> Self {
        Self {
            most_bytes: 64 << 20,
            patience: Duration::from_secs(30),
            deadline: Duration::from_secs(15 * 60),
        }
    }
}

impl Client {
    /// The error is a phrase that follows the address, such as "the server answered 404 Not Found".
    pub fn get(self, address: &str) -> Result<Vec<u8>, String> {
        let uri: Uri = address.parse().map_err(|_| "it is not a valid URL")?;
        let response = self.agent(&uri).get(uri).call().map_err(|error| self.reason(error))?;
        let length = response.body().content_length();
        if length.is_some_and(|it| it > self.most_bytes) {
            return Err(self.too_large());
        }
        // It draws only on a terminal.
        let bar = length.map_or_else(ProgressBar::no_length, ProgressBar::new);
        let bar = bar.with_finish(ProgressFinish::AndClear);
        ProgressStyle::with_template(TEMPLATE).into_iter().for_each(|it| bar.set_style(it));
        let (chunks, mut bytes) = (chunks(response.into_body().into_reader())?, Vec::new());
        loop {
            match chunks.recv_timeout(self.patience) {
                Ok(Ok(chunk)) => bytes.extend(chunk),
                Ok(Err(error)) => {
                    let reason = self.reason(error.into());
                    return Err(format!(
                        "the download was cut off after {} bytes: {reason}",
                        bytes.len()
                    ));
                }
                Err(RecvTimeoutError::Timeout) => {
                    return Err("the download stalled, and timed out".to_owned());
                }
                Err(RecvTimeoutError::Disconnected) => return Ok(bytes),
            }
            if bytes.len() as u64 > self.most_bytes {
                return Err(self.too_large());
            }
            bar.set_position(bytes.len() as u64);
        }
    }

    fn agent(self, uri: &Uri) -> ureq::Agent {
        // ring lacks post-quantum key exchange, which public files with a known hash do not need.
        #[allow(deprecated)]
        let cryptography = rustls::crypto::ring::default_provider();
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(cryptography.into());
        // A proxy could not reach a mirror on this machine.
        let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
        let is_local =
            host == "localhost" || host.parse().is_ok_and(|it: std::net::IpAddr| it.is_loopback());
        ureq::Agent::config_builder()
            .tls_config(tls.build())
            .proxy(ureq::Proxy::try_from_env().filter(|_| !is_local))
            .user_agent(concat!("expressc/", env!("CARGO_PKG_VERSION")))
            .timeout_resolve(Some(self.patience))
            .timeout_connect(Some(self.patience))
            .timeout_recv_response(Some(self.patience))
            .timeout_recv_body(Some(self.deadline))
            .timeout_global(Some(self.deadline))
            .build()
            .into()
    }

    fn too_large(self) -> String {
        format!("it is larger than the limit of {}", indicatif::HumanBytes(self.most_bytes))
    }

    fn reason(self, error: ureq::Error) -> String {
        match error {
            ureq::Error::StatusCode(code) => {
                let status =
                    StatusCode::from_u16(code).map_or(code.to_string(), |it| it.to_string());
                format!("the server answered {status}")
            }
            ureq::Error::Timeout(_) => "it timed out".to_owned(),
            ureq::Error::Io(error) => io_reason(&error),
            other => other.to_string(),
        }
    }
}

/// Reads on another thread. ureq can limit the time of a whole body, but not of a pause in it.
fn chunks(
    mut body: impl Read + Send + 'static,
) -> Result<mpsc::Receiver<io::Result<Vec<u8>>>, String> {
    let (sender, receiver) = mpsc::sync_channel(4);
    let read = move || {
        let mut buffer = vec![0; 64 << 10];
        loop {
            let chunk = match body.read(&mut buffer) {
                Ok(0) => return,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                result => result.map(|length| buffer[..length].to_vec()),
            };
            let has_failed = chunk.is_err();
            if sender.send(chunk).is_err() || has_failed {
                return;
            }
        }
    };
    std::thread::Builder::new().spawn(read).map_err(|error| io_reason(&error))?;
    Ok(receiver)
}
