//! Downloads from several addresses, which the one address of a mirror cannot show.

#[path = "../../../tests/common/server.rs"]
mod server;

use std::io::{Cursor, Read, Write};
use std::time::Duration;

use server::{Server, respond, send};

use super::{Client, Expected, shown};

const TEXT: &[u8] = b"SCHEMA plant; END_SCHEMA;";

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn server() -> Server {
    Server::start(|path, stream| match path {
        "/plain" => send(stream, TEXT),
        "/zip" => {
            send(stream, &zipped(&[("other.exp", &TEXT.to_ascii_lowercase()), ("a/b.exp", TEXT)]))
        }
        "/other-zip" => send(stream, &zipped(&[("other.exp", &TEXT.to_ascii_lowercase())])),
        "/cut-zip" => send(stream, &zipped(&[("b.exp", TEXT)])[..40]),
        "/moved" => respond(stream, "302 Found\r\nLocation: /plain", 0, b""),
        "/large" => send(stream, &[b' '; 2000]),
        "/endless" => {
            let _ = stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n");
            while stream.write_all(&[b' '; 500]).is_ok() {}
        }
        "/silent" => drop(stream.read(&mut [0])),
        "/stalled" => {
            respond(stream, "200 OK", TEXT.len(), &TEXT[..5]);
            let _ = stream.read(&mut [0]);
        }
        _ => respond(stream, "404 Not Found", 0, b""),
    })
}

fn download(client: Client, server: &Server, paths: &[&str]) -> Result<Vec<u8>, String> {
    let checksums = &[(TEXT.len() as u64, "abc")];
    let addresses: Vec<String> = paths.iter().map(|path| format!("{}{path}", server.url)).collect();
    Expected { checksums, has_checksum: &|it| it == TEXT }.download(client, &addresses)
}

#[test]
fn addresses_are_tried_in_order_until_one_gives_the_file() {
    let server = server();
    let paths = ["/absent", "/other-zip", "/zip", "/plain"];
    assert_eq!(download(Client::default(), &server, &paths).unwrap(), TEXT);
    assert_eq!(server.requests(), paths[..3]);
    assert_eq!(download(Client::default(), &server, &["/moved"]).unwrap(), TEXT);
}

#[test]
fn each_failure_has_its_reason() {
    let small = Client { most_bytes: 1000, ..Client::default() };
    let hasty = Client { patience: Duration::from_millis(50), ..Client::default() };
    for (client, paths, reason) in [
        (small, &["/other-zip"][..], "no file in the zip file has the SHA-256 abc"),
        (small, &["/cut-zip"], "the zip file cannot be unpacked"),
        (small, &["/large"], "larger than the limit"),
        (small, &["/endless"], "larger than the limit"),
        (small, &["/large", "/absent"], "every address failed"),
        (hasty, &["/silent"], "timed out"),
        (hasty, &["/stalled"], "timed out"),
    ] {
        let error = download(client, &server(), paths).unwrap_err();
        assert!(error.contains(reason), "{paths:?}: {error}");
    }
}

#[test]
fn a_password_is_not_shown() {
    assert_eq!(shown("http://me:secret@127.0.0.1/a@b.exp"), "http://127.0.0.1/a@b.exp");
}
