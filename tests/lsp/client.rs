//! An editor with a workspace in a scratch folder.
//!
//! A place is given by the text around it, with `@` for the cursor: `"flow@ > 0"`.

use std::collections::{HashMap, VecDeque};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::program::expressc;
use crate::text::{list, position, slice, with_edits};

/// Only a broken server meets this.
const PATIENCE: Duration = Duration::from_secs(600);

pub struct Editor {
    folder: TempDir,
    pub server: Child,
    incoming: Receiver<Value>,
    /// What came while something else was awaited.
    pub unread: VecDeque<Value>,
    /// The version and text of each open file.
    open: HashMap<String, (i64, String)>,
    last_id: i64,
}

impl Editor {
    /// It has a workspace of `files`, none of them open.
    pub fn with(files: &[(&str, &str)]) -> Self {
        Self::start(&[]).initialized(files, json!({ "pause": 0 }))
    }

    /// With `text` open as `a.exp`.
    pub fn of_schema(text: &str) -> Self {
        let mut editor = Self::with(&[("a.exp", text)]);
        editor.open("a.exp");
        editor
    }

    /// Nothing has been sent yet. The store is the workspace's hidden folder `.store`.
    pub fn start(environment: &[(&str, &str)]) -> Self {
        let folder = tempfile::Builder::new().prefix("a é").tempdir().unwrap();
        let mut command = expressc();
        command
            .arg("lsp")
            .env("EXPRESSC_HOME", folder.path().join(".store"))
            .envs(environment.iter().copied());
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, incoming)) =
            (BufReader::new(server.stdout.take().unwrap()), channel());
        // It accepts nothing but well-framed messages, so every test would see stray output.
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 {
                let length: usize =
                    header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap();
                let mut body = vec![0; length + 2];
                output.read_exact(&mut body).unwrap();
                let _ = sender
                    .send(serde_json::from_slice(body.strip_prefix(b"\r\n").unwrap()).unwrap());
                header.clear();
            }
        });
        Self { folder, server, incoming, unread: VecDeque::new(), open: HashMap::new(), last_id: 0 }
    }

    pub fn initialized(mut self, files: &[(&str, &str)], options: Value) -> Self {
        files.iter().for_each(|(name, text)| self.write(name, text));
        let capabilities = json!({
            "textDocument": { "hover": { "contentFormat": ["markdown"] } },
            "workspace": { "workspaceEdit": { "documentChanges": true } },
        });
        let folders = [json!({ "uri": self.uri(""), "name": "scratch" })];
        let params = json!({ "capabilities": capabilities, "workspaceFolders": folders, "initializationOptions": options });
        self.request("initialize", params);
        self.notify("initialized", json!({}));
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.path(name).display().to_string().replace('\\', "/");
        format!(
            "file:///{}",
            path.trim_start_matches('/').replace(' ', "%20").replace('é', "%C3%A9")
        )
    }

    /// The path from the workspace, or the whole path of a file outside it.
    pub fn name(&self, uri: &Value) -> String {
        let uri = uri.as_str().unwrap();
        uri.strip_prefix(&self.uri("")).or(uri.strip_prefix("file://")).unwrap().to_owned()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// That of the buffer, or else of the file.
    pub fn text(&self, name: &str) -> String {
        self.open
            .get(name)
            .map_or_else(|| fs::read_to_string(self.path(name)).unwrap(), |it| it.1.clone())
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_ref().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: impl ToString) {
        let body = body.to_string();
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }));
    }

    /// Gives its id.
    pub fn send_request(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        self.send(
            json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params }),
        );
        self.last_id
    }

    /// The first message that `is_wanted`.
    pub fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(position) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(position).unwrap();
            }
            self.unread
                .push_back(self.incoming.recv_timeout(PATIENCE).expect("the server has ended"));
        }
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.receive(|it| it["id"] == id)
    }

    pub fn try_request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        let id = self.send_request(method, params);
        let response = self.response(id);
        response.get("result").cloned().ok_or_else(|| response["error"].clone())
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.try_request(method, params).unwrap()
    }

    pub fn open(&mut self, name: &str) {
        self.open_with(name, &self.text(name));
    }

    pub fn open_with(&mut self, name: &str, text: &str) {
        self.open.insert(name.to_owned(), (1, text.to_owned()));
        let item = json!({ "uri": self.uri(name), "languageId": "", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub fn close(&mut self, name: &str) {
        self.open.remove(name);
        self.notify("textDocument/didClose", self.document(name));
    }

    /// Replaces the first `old` in the buffer.
    #[track_caller]
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let text = self.text(name);
        let start = text.find(old).unwrap_or_else(|| panic!("there is no {old:?}"));
        let range =
            json!({ "start": position(&text, start), "end": position(&text, start + old.len()) });
        self.change(name, json!({ "range": range, "text": new }), text.replacen(old, new, 1));
    }

    pub fn set_text(&mut self, name: &str, text: &str) {
        self.change(name, json!({ "text": text }), text.to_owned());
    }

    fn change(&mut self, name: &str, change: Value, result: String) {
        let version = self.open[name].0 + 1;
        self.open.insert(name.to_owned(), (version, result));
        let document = json!({ "uri": self.uri(name), "version": version });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }

    /// The next that are published for the buffer's present version.
    pub fn diagnostics(&mut self, name: &str) -> Value {
        let (uri, version) = (self.uri(name), json!(self.open.get(name).map(|it| it.0)));
        let is_it = |it: &Value| it["params"]["uri"] == uri && it["params"]["version"] == version;
        self.receive(is_it)["params"]["diagnostics"].take()
    }

    /// Each as `code at text`.
    pub fn faults(&mut self, name: &str) -> Vec<String> {
        let (diagnostics, text) = (self.diagnostics(name), self.text(name));
        let in_words = |it: &Value| {
            format!("{} at {}", it["code"].as_str().unwrap(), slice(&text, &it["range"]))
        };
        list(&diagnostics).iter().map(in_words).collect()
    }

    pub fn document(&self, name: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(name) } })
    }

    #[track_caller]
    pub fn at(&self, name: &str, place: &str) -> Value {
        let text = self.text(name);
        let start =
            text.find(&place.replace('@', "")).unwrap_or_else(|| panic!("there is no {place:?}"));
        let position = position(&text, start + place.find('@').unwrap());
        let mut params = self.document(name);
        params["range"] = json!({ "start": position, "end": position });
        params["position"] = position;
        params["context"] = json!({ "includeDeclaration": true, "diagnostics": [] });
        params
    }

    /// Sends `textDocument/{method}` about a place.
    #[track_caller]
    pub fn ask(&mut self, method: &str, name: &str, place: &str) -> Value {
        self.request(&format!("textDocument/{method}"), self.at(name, place))
    }

    #[track_caller]
    pub fn hover(&mut self, name: &str, place: &str) -> String {
        self.ask("hover", name, place)["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    /// Each as `file:line text`, with lines from 1.
    pub fn places(&self, locations: &Value) -> Vec<String> {
        let in_words = |it: &Value| {
            let (name, line) =
                (self.name(&it["uri"]), it["range"]["start"]["line"].as_u64().unwrap());
            format!("{name}:{} {}", line + 1, slice(&self.text(&name), &it["range"]))
        };
        list(locations).iter().map(in_words).collect()
    }

    /// [`Editor::places`] of the answer to [`Editor::ask`].
    #[track_caller]
    pub fn find(&mut self, method: &str, name: &str, place: &str) -> Vec<String> {
        let found = self.ask(method, name, place);
        self.places(&found)
    }

    /// Makes the changes of a workspace edit, in the buffers and else on the disk.
    pub fn apply(&mut self, edit: &Value) {
        for change in list(&edit["documentChanges"]) {
            let name = self.name(&change["textDocument"]["uri"]);
            assert_eq!(
                change["textDocument"]["version"],
                json!(self.open.get(&name).map(|it| it.0))
            );
            let text = with_edits(&self.text(&name), &change["edits"]);
            if self.open.contains_key(&name) {
                self.set_text(&name, &text)
            } else {
                self.write(&name, &text)
            }
        }
    }

    /// Makes the rename, or gives the reason for the refusal.
    pub fn rename(&mut self, name: &str, place: &str, new_name: &str) -> Result<(), String> {
        let mut params = self.at(name, place);
        params["newName"] = new_name.into();
        let edit = self.try_request("textDocument/rename", params);
        edit.map(|it| self.apply(&it)).map_err(|it| it["message"].as_str().unwrap().to_owned())
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // The end of its input ends it, and lets it remove its temporary files.
        drop(self.server.stdin.take());
        let _ = self.server.wait();
    }
}

/// A schema that others import.
pub const BASE: &str = r#"SCHEMA base;
TYPE colour = ENUMERATION OF (red, green); END_TYPE;
ENTITY machine ABSTRACT SUPERTYPE;
  tag : STRING;
  paint : OPTIONAL colour;
END_ENTITY;
ENTITY pump SUBTYPE OF (machine);
  flow : REAL;
WHERE
  runs : flow > 0;
END_ENTITY;
ENTITY pipe;
  feeds : pump;
END_ENTITY;
FUNCTION scaled(x : REAL; factor : REAL) : REAL;
  RETURN (x * factor);
END_FUNCTION;
END_SCHEMA;
(*"base.pump" A **pump** moves fluid; see <<express:base.pipe,pipe>>. *)
(*"base.pump.flow" Litres a second. *)
(*"base.pump.flow.__note" Never negative. *)
"#;

/// It knows `pump` as `mover`, and names it in strings.
pub const PLANT: &str = "SCHEMA plant;
USE FROM base (pump AS mover, pipe, colour);
REFERENCE FROM base (scaled);
ENTITY booster SUBTYPE OF (mover);
  spares : SET OF mover;
WHERE
  strong : SIZEOF(QUERY(s <* spares | s.flow > scaled(flow, 2.0))) = 0;
  known : 'BASE.PUMP' IN TYPEOF(spares[1]);
  piped : SIZEOF(USEDIN(SELF, 'BASE.' + 'PIPE.FEEDS')) > 0;
  safe : paint <> colour.red;
END_ENTITY;
END_SCHEMA;
";

/// With `plant.exp` open, and `base.exp` on the disk.
pub fn plant() -> Editor {
    let mut editor = Editor::with(&[("base.exp", BASE), ("plant.exp", PLANT)]);
    editor.open("plant.exp");
    assert_eq!(editor.faults("plant.exp"), [""; 0]);
    editor
}
