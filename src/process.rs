//! Child processes that cannot outlive obspure or their deadline.

mod confinement;
mod dialogue;
#[cfg(target_os = "linux")]
pub mod groups;

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::process::{Command, Output, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

pub use self::confinement::confine;
pub use self::dialogue::Dialogue;

/// How often to look whether a child that has closed its output has also ended.
const EXIT_POLL: Duration = Duration::from_micros(200);

/// A child in a process group of its own, which is killed when this is dropped.
pub struct Child(pub std::process::Child);

pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // Elsewhere the child stays in our group, so that Ctrl-C reaches it.
    #[cfg(target_os = "linux")]
    // SAFETY: `prctl` is async-signal-safe, and the closure touches no memory.
    unsafe {
        use std::os::unix::process::CommandExt;
        command.process_group(0).pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
    command
}

/// Runs a `command` to its end. Past the deadline it is killed, and the error is `TimedOut`.
pub fn run(command: &mut Command, input: Vec<u8>, deadline: Instant) -> io::Result<Output> {
    let mut child = Child::spawn(command)?;
    if let Some(mut stdin) = child.0.stdin.take() {
        thread::spawn(move || stdin.write_all(&input));
    }
    let (stdout, stderr) = (drain(child.0.stdout.take()), drain(child.0.stderr.take()));
    let collect = |stream: mpsc::Receiver<Vec<u8>>| {
        let left = deadline.saturating_duration_since(Instant::now());
        stream.recv_timeout(left).map_err(|_| io::Error::from(io::ErrorKind::TimedOut))
    };
    let (stdout, stderr) = (collect(stdout)?, collect(stderr)?);
    while Instant::now() < deadline {
        if let Some(status) = child.0.try_wait()? {
            return Ok(Output { status, stdout, stderr });
        }
        thread::sleep(EXIT_POLL);
    }
    Err(io::ErrorKind::TimedOut.into())
}

fn drain(stream: Option<impl Read + Send + 'static>) -> mpsc::Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        if let Some(mut stream) = stream {
            // What was read before an error is still the child's output.
            let _ = stream.read_to_end(&mut bytes);
        }
        sender.send(bytes)
    });
    receiver
}

impl Child {
    pub fn spawn(command: &mut Command) -> io::Result<Child> {
        let child = command.spawn()?;
        #[cfg(target_os = "linux")]
        groups::remember(child.id());
        Ok(Child(child))
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        #[cfg(target_os = "linux")]
        groups::end(self.0.id());
        // Both fail only if the child is already gone.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A timeout too long to represent is cut to a year.
pub fn deadline_in(timeout: Duration) -> Instant {
    Instant::now() + timeout.min(Duration::from_secs(365 * 24 * 60 * 60))
}
