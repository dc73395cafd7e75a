//! The program on a pseudo-terminal. Each step waits for output, never for time to pass.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::folder::Folder;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_expressc");
/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);
/// The editor turns bracketed paste on once it has the keyboard, and off once it has let go.
const EDITING: &str = "\x1b[?2004h";
const RUNNING: &str = "\x1b[?2004l";

pub const PROMPT: &str = "express> ";
pub const CONTINUATION: &str = "    ...> ";
pub const CTRL_C: &str = "\x03";
pub const UP: &str = "\x1b[A";

pub struct Pty {
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    screen: Receiver<Vec<u8>>,
    unread: Vec<u8>,
    /// Every byte that was printed.
    printed: Vec<u8>,
    _master: Box<dyn MasterPty + Send>,
}

/// `program` in `folder`, which is its home too. Nothing else of the environment reaches it.
pub fn command(folder: &Folder, program: &str) -> CommandBuilder {
    let mut command = CommandBuilder::new(program);
    command.env_clear();
    command.env("HOME", folder.root());
    command.env("TERM", "xterm");
    command.env("EXPRESSC_MIRROR", "none");
    command.cwd(folder.root());
    command
}

pub fn eval(folder: &Folder, arguments: &[&str]) -> CommandBuilder {
    let mut command = command(folder, PROGRAM);
    command.arg("eval");
    command.args(arguments);
    command
}

impl Pty {
    /// Waits for the first prompt.
    pub fn start(command: CommandBuilder) -> Self {
        let mut pty = Self::spawn(command);
        pty.answer(PROMPT);
        pty
    }

    pub fn spawn(command: CommandBuilder) -> Self {
        let pair = native_pty_system()
            .openpty(PtySize { rows: 50, cols: 80, ..PtySize::default() })
            .unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, screen)) =
            (pair.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        let keyboard = pair.master.take_writer().unwrap();
        Self {
            child,
            keyboard,
            screen,
            unread: Vec::new(),
            printed: Vec::new(),
            _master: pair.master,
        }
    }

    pub fn press(&mut self, keys: impl AsRef<[u8]>) {
        self.keyboard.write_all(keys.as_ref()).unwrap();
        self.keyboard.flush().unwrap();
    }

    /// Gives what was printed before `text`, since the last wait.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> String {
        loop {
            if let Some(at) = self.unread.windows(text.len()).position(|it| it == text.as_bytes()) {
                let passed: Vec<u8> = self.unread.drain(..at + text.len()).collect();
                return String::from_utf8_lossy(&passed[..at]).into_owned();
            }
            let bytes = self.screen.recv_timeout(PATIENCE);
            assert!(bytes.is_ok(), "no {text:?} after {:?}", String::from_utf8_lossy(&self.unread));
            self.printed.extend(bytes.iter().flatten());
            self.unread.extend(bytes.iter().flatten());
        }
    }

    /// Presses `keys`, and waits until the editor has handed the line over.
    #[track_caller]
    pub fn submit(&mut self, keys: &str) {
        self.press(keys);
        self.wait_for(RUNNING);
    }

    /// The text that is printed until the editor shows `prompt`.
    #[track_caller]
    pub fn answer(&mut self, prompt: &str) -> String {
        let printed = self.wait_for(EDITING);
        self.wait_for(prompt);
        plain(&printed).trim_matches('\n').to_owned()
    }

    /// Types `keys` and Enter.
    #[track_caller]
    pub fn ask(&mut self, keys: &str) -> String {
        self.submit(&format!("{keys}\r"));
        self.answer(PROMPT)
    }

    /// Types a line that needs another.
    #[track_caller]
    pub fn begin(&mut self, keys: &str) {
        self.submit(&format!("{keys}\r"));
        assert_eq!(self.answer(CONTINUATION), "");
    }

    pub fn printed(&self) -> String {
        String::from_utf8_lossy(&self.printed).into_owned()
    }

    /// Presses `keys`, and gives the exit status.
    pub fn end(&mut self, keys: &str) -> u32 {
        self.press(keys);
        let end = loop {
            match self.screen.recv_timeout(PATIENCE) {
                Ok(bytes) => self.printed.extend(bytes),
                Err(end) => break end,
            }
        };
        assert_eq!(end, mpsc::RecvTimeoutError::Disconnected, "{}", self.printed());
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}

/// Without colours and carriage returns. Any other escape sequence stays.
fn plain(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let mut out = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece
            .trim_start_matches(|it: char| it.is_ascii_digit() || it == ';')
            .strip_prefix('m')
        {
            Some(rest) => out += rest,
            None => out.extend(["\x1b[", piece]),
        }
    }
    out.replace('\r', "")
}
