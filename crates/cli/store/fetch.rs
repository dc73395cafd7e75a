//! Installs a catalogued schema, once the user has agreed to the download.

use std::collections::HashMap;
use std::io::{self, IsTerminal, Write};

use expressc::{Edition, Schemas};

use super::download::Client;
use super::{Store, StoreError, members};
use crate::output::{printable, tell_plainly};

/// Provides the schemas that data files need during one run.
#[derive(Clone)]
pub struct Fetcher {
    consent: Consent,
    /// How each download ended, so that none is tried twice.
    tried: HashMap<Edition, Result<(), StoreError>>,
    /// Whether each installed edition that was used still had its published text.
    is_intact: HashMap<Edition, bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Consent {
    Given,
    Ask,
    Withheld,
}

fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

impl Fetcher {
    /// Without `--fetch`, it asks if there is a terminal to ask on.
    pub fn new(has_flag: bool) -> Self {
        let consent = match has_flag {
            true => Consent::Given,
            false if io::stdin().is_terminal() && io::stderr().is_terminal() => Consent::Ask,
            false => Consent::Withheld,
        };
        Self { consent, tried: HashMap::new(), is_intact: HashMap::new() }
    }

    /// From now on, only `--fetch` allows a download.
    pub fn stop_asking(&mut self) {
        if self.consent == Consent::Ask {
            self.consent = Consent::Withheld;
        }
    }

    pub fn may_download(&self) -> bool {
        self.consent != Consent::Withheld
    }

    /// What it would download or ask for. `--fetch` also gets the right edition where another is at
    /// hand, and replaces an installed file that has changed; without it, that gets a warning.
    pub fn wanted(&mut self, schemas: &Schemas) -> Vec<Edition> {
        let mut editions =
            if self.may_download() { schemas.missing_editions() } else { Vec::new() };
        // What this run has downloaded was not at hand, so the order of the files does not matter.
        let was_at_hand = |it: &Edition| {
            schemas.schema(it.schema_name()).is_some()
                && self.tried.keys().all(|other| other.schema_name() != it.schema_name())
        };
        editions.retain(|it| self.consent == Consent::Given || !was_at_hand(it));
        let changed = self.changed(schemas);
        if self.consent == Consent::Given {
            editions.extend(changed);
        }
        editions.retain(|it| !matches!(self.tried.get(it), Some(Ok(()))));
        editions
    }

    /// The installed editions in `schemas` whose files have changed. Each is read, and warned of,
    /// only once in a run.
    fn changed(&mut self, schemas: &Schemas) -> Vec<Edition> {
        let Ok(store) = Store::locate() else { return Vec::new() };
        let verify = |edition: Edition| {
            let is_intact = store.has(edition);
            if !is_intact {
                let help =
                    format!("`expressc schemas install {}` downloads it again", edition.id());
                let message = format!("the installed {edition} has been edited or damaged");
                tell_plainly(
                    "warning",
                    &message,
                    (self.consent != Consent::Given).then_some(&help),
                );
            }
            is_intact
        };
        let mut editions = store.used_by(schemas);
        editions.retain(|&it| !*self.is_intact.entry(it).or_insert_with(|| verify(it)));
        editions
    }

    /// Installs `editions`, unless the user declines. After one "no" it asks no more.
    pub fn provide(&mut self, editions: &[Edition]) -> Result<(), StoreError> {
        for &edition in editions {
            if !self.tried.contains_key(&edition) && self.has_consent(edition)? {
                let shows_terms = self.consent == Consent::Given;
                let outcome =
                    Store::locate().and_then(|store| install(&store, edition, shows_terms));
                self.tried.insert(edition, outcome);
            }
            self.tried.get(&edition).cloned().unwrap_or(Ok(()))?;
        }
        Ok(())
    }

    fn has_consent(&mut self, edition: Edition) -> Result<bool, StoreError> {
        if self.consent == Consent::Ask {
            tell(&format!("The file needs the schema {edition}, which is not installed."));
            for (position, address) in shown_addresses(edition)?.iter().enumerate() {
                tell(&format!("  {:6} {address}", if position == 0 { "from:" } else { "or:" }));
            }
            tell(&format!("  terms: {}", edition.terms()));
            let _ = write!(io::stderr(), "Download it? [y/N] ");
            let mut answer = String::new();
            let _ = io::stdin().read_line(&mut answer);
            if !answer.ends_with('\n') {
                tell("");
            }
            if !["y", "yes"].iter().any(|it| answer.trim().eq_ignore_ascii_case(it)) {
                self.stop_asking();
            }
        }
        Ok(self.may_download())
    }
}

/// Those of the catalogue, or the one at `EXPRESSC_MIRROR`.
fn addresses(edition: Edition) -> Result<Vec<String>, StoreError> {
    let Some(mirror) = std::env::var_os("EXPRESSC_MIRROR").filter(|it| !it.is_empty()) else {
        return Ok(edition.addresses().map(str::to_owned).collect());
    };
    let mirror = mirror.to_string_lossy();
    if !["http://", "https://"].iter().any(|it| mirror.to_ascii_lowercase().starts_with(it)) {
        return Err(StoreError::new("`EXPRESSC_MIRROR` must start with `http://` or `https://`")
            .with_help("for schemas in a folder, use `-I FOLDER` or `expressc schemas add`"));
    }
    Ok(vec![format!("{}/{}.exp", mirror.trim_end_matches('/'), edition.id())])
}

/// Where `edition` would be downloaded from, to show to the user.
pub fn shown_addresses(edition: Edition) -> Result<Vec<String>, StoreError> {
    Ok(addresses(edition)?.iter().map(|it| shown(it)).collect())
}

/// `address` without a user name and password.
fn shown(address: &str) -> String {
    let (scheme, rest) = address.split_once("://").unwrap_or(("", address));
    let start = rest.split('/').next().and_then(|host| host.rfind('@')).map_or(0, |at| at + 1);
    format!("{scheme}://{}", &rest[start..])
}

/// Downloads `edition` into the store, and says on standard error what it is doing.
pub fn install(store: &Store, edition: Edition, shows_terms: bool) -> Result<(), StoreError> {
    let addresses = addresses(edition)?;
    tell(&format!("Downloading {edition}"));
    if shows_terms {
        tell(&format!("  terms: {}", edition.terms()));
    }
    let checksums: Vec<_> = edition.checksums().collect();
    let expected = Expected { checksums: &checksums, has_checksum: &|it| edition.is_download(it) };
    let text = expected.download(Client::default(), &addresses).map_err(|reason| {
        StoreError::new(format!("cannot download {edition}: {reason}")).with_help(
            "if you can get the file in another way, `expressc schemas add FILE` installs it",
        )
    })?;
    store.put(edition.id(), &text)?;
    tell(&format!("  installed as {}", store.path_of(edition.id()).display()));
    Ok(())
}

/// The file that a download must give.
struct Expected<'a> {
    /// Its size and SHA-256, in each of its forms.
    checksums: &'a [(u64, &'a str)],
    has_checksum: &'a dyn Fn(&[u8]) -> bool,
}

impl Expected<'_> {
    /// From the first of `addresses` that gives it.
    fn download(&self, client: Client, addresses: &[String]) -> Result<Vec<u8>, String> {
        let mut last = String::new();
        for (position, address) in addresses.iter().enumerate() {
            tell(&format!("  from:  {}", shown(address)));
            match client.get(address).and_then(|bytes| self.verified(bytes)) {
                Ok(text) => return Ok(text),
                Err(reason) => {
                    if position + 1 < addresses.len() {
                        tell(&format!("         failed: {reason}"));
                    }
                    last = format!("{}: {reason}", shown(address));
                }
            }
        }
        Err(if addresses.len() == 1 {
            last
        } else {
            format!("every address failed; the last was {last}")
        })
    }

    /// `bytes`, or the member of the zip file that they are.
    fn verified(&self, bytes: Vec<u8>) -> Result<Vec<u8>, String> {
        let (size, hash) = self.checksums.first().copied().unwrap_or_default();
        let has_size = |_: &str, size| self.checksums.iter().any(|it| it.0 == size);
        if let Some(members) = members(&bytes, has_size) {
            let found = members?.into_iter().map(|it| it.1).find(|it| (self.has_checksum)(it));
            return found.ok_or_else(|| format!("no file in the zip file has the SHA-256 {hash}"));
        }
        match bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).trim_ascii_start() {
            _ if (self.has_checksum)(&bytes) => Ok(bytes),
            [b'<', ..] => Err("the server sent a web page, and not the schema".to_owned()),
            _ if (bytes.len() as u64) < size => Err(format!(
                "its SHA-256 is wrong, and it may be cut off: it has {} of {size} bytes",
                bytes.len()
            )),
            _ => Err(format!("its SHA-256 is wrong: it should be {hash}")),
        }
    }
}

#[cfg(test)]
#[path = "fetch_tests.rs"]
mod tests;
