//! JSON-RPC on standard input and output, framed as the Language Server Protocol asks.
//!
//! The `lsp-server` crate would do this, but it stops reading at the first malformed message.

use std::io::{self, BufRead, Read, Write};

use lsp_types::{ErrorCodes, LspErrorCodes};
use serde::Serialize;
use serde_json::{Value, json};

pub enum Message {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
    },
    /// `result` is null for an error.
    Response {
        id: Value,
        result: Value,
    },
    Malformed {
        id: Value,
        failure: Failure,
    },
}

/// The answer to a request that could not be met.
#[derive(Clone, Debug, Serialize)]
pub struct Failure {
    code: i32,
    message: String,
}

impl Failure {
    pub fn new(code: impl Into<i32>, message: impl ToString) -> Self {
        Self { code: code.into(), message: message.to_string() }
    }

    /// For a sound request, with a reason that the editor shows to the user.
    pub fn refusal(reason: impl ToString) -> Self {
        Self::new(LspErrorCodes::RequestFailed, reason)
    }
}

/// `None` at the end of the input. Lines that are no `Content-Length` header are passed over, so
/// reading picks up again after a message with the wrong length.
pub fn read(input: &mut impl BufRead) -> Option<Message> {
    const HEADER: &str = "content-length:";
    let (mut length, mut line) = (None, Vec::new());
    let length = loop {
        line.clear();
        input.read_until(b'\n', &mut line).ok().filter(|&it| it > 0)?;
        let text = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (text.rsplit_once(HEADER), length) {
            (Some((_, number)), _) => length = number.trim().parse::<u64>().ok(),
            (None, Some(length)) if text.trim().is_empty() => break length,
            _ => {}
        }
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&it| it as u64 == length)?;
    let repaired =
        |_| serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(&body)));
    Some(match serde_json::from_slice(&body).or_else(repaired) {
        Ok(value) => classify(value),
        Err(error) => Message::Malformed {
            id: Value::Null,
            failure: Failure::new(ErrorCodes::ParseError, error),
        },
    })
}

fn classify(mut value: Value) -> Message {
    let mut take = |key| value.get_mut(key).map(Value::take);
    let (id, params) = (take("id"), take("params").unwrap_or_default());
    match (id, take("method"), take("result").or_else(|| take("error").map(|_| Value::Null))) {
        (Some(id), Some(Value::String(method)), _) => Message::Request { id, method, params },
        (None, Some(Value::String(method)), _) => Message::Notification { method, params },
        (Some(id), None, Some(result)) => Message::Response { id, result },
        (id, ..) => {
            let failure = Failure::new(ErrorCodes::InvalidRequest, "this is no JSON-RPC message");
            Message::Malformed { id: id.unwrap_or_default(), failure }
        }
    }
}

/// An editor's text may hold half of a surrogate pair, such as `\ud83d`, which no Rust string can.
/// U+FFFD stands in for it, and has the same length in UTF-16.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut repaired, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(backslash) = rest.find('\\') {
        let (before, escape) = rest.split_at(backslash);
        let (kept, length) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (&escape[..12], 12),
            (Some(0xD800..0xE000), _) => ("\u{FFFD}", 6),
            _ if escape.starts_with("\\\\") => ("\\\\", 2),
            _ => ("\\", 1),
        };
        repaired.extend([before, kept]);
        rest = &escape[length..];
    }
    repaired + rest
}

/// A result as JSON text. A large one is put into that form before it reaches the main thread.
pub type Json = String;

pub fn json(value: &impl Serialize) -> Json {
    serde_json::to_string(value).unwrap_or_else(|_| "null".to_owned())
}

pub fn respond(id: &Value, outcome: Result<Option<Json>, Failure>) {
    let (key, value) = match outcome {
        Ok(result) => ("result", result.unwrap_or_else(|| "null".to_owned())),
        Err(failure) => ("error", json(&failure)),
    };
    write(&format!(r#"{{"jsonrpc":"2.0","id":{id},"{key}":{value}}}"#));
}

pub fn notify(method: &str, params: &impl Serialize) {
    write(&format!(r#"{{"jsonrpc":"2.0","method":"{method}","params":{}}}"#, json(params)));
}

/// The response comes as a [`Message::Response`] with the same `id`.
pub fn request(id: &str, method: &str, params: Option<Value>) {
    let mut message = json!({ "jsonrpc": "2.0", "id": id, "method": method });
    params.into_iter().for_each(|it| message["params"] = it);
    write(&message.to_string());
}

fn write(body: &str) {
    // If the editor has gone, the input ends too, and that ends the server.
    let mut out = io::stdout().lock();
    let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let _ = out.write_all(framed.as_bytes()).and_then(|()| out.flush());
}
