//! The progress bar of one file.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use expressc::unstable::words::{excerpt, printable};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// The bar appears only after this long.
const DELAY: Duration = Duration::from_millis(300);
/// How often the bar is redrawn. While a file is read or one long rule runs, only its clock moves.
const TICK: Duration = Duration::from_millis(100);
const TEMPLATE: &str = "{msg} {prefix} {wide_bar} {percent:>3}% {elapsed}";

/// A bar that appears by itself once the work is long. Dropping it clears the bar.
pub struct Progress {
    bar: ProgressBar,
    /// The thread that draws, which ends when the sender is dropped.
    painter: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// `None` unless standard error is a terminal.
    pub fn start(file: &str) -> Option<Self> {
        let style =
            io::stderr().is_terminal().then(|| ProgressStyle::with_template(TEMPLATE))?.ok()?;
        let bar = ProgressBar::with_draw_target(Some(1), ProgressDrawTarget::hidden())
            .with_style(style)
            .with_message("reading")
            .with_prefix(excerpt(&printable(file), 40));
        let ((sender, end), drawn) = (mpsc::channel(), bar.clone());
        let goes_on = move |time| end.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
        let paint = move || {
            if goes_on(DELAY) {
                drawn.set_draw_target(ProgressDrawTarget::stderr());
                while goes_on(TICK) {
                    drawn.tick();
                }
            }
        };
        let thread = std::thread::Builder::new().spawn(paint).ok()?;
        Some(Self { bar, painter: Some((sender, thread)) })
    }

    pub fn checked(&self, done: usize, total: usize) {
        self.bar.set_message("checking");
        // Threads report out of order.
        self.bar.update(|state| {
            state.set_len(total as u64);
            state.set_pos(state.pos().max(done as u64));
        });
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.painter.take() {
            drop(sender);
            let _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}
