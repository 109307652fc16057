//! A child that is talked to line by line.

use std::io::{self, BufRead, BufReader, Write};
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Instant;

use super::{Child, drain};

pub struct Dialogue {
    child: Child,
    said: mpsc::Sender<String>,
    heard: mpsc::Receiver<String>,
    complaints: mpsc::Receiver<Vec<u8>>,
    deadline: Instant,
}

impl Dialogue {
    pub fn start(command: &mut Command, deadline: Instant) -> io::Result<Dialogue> {
        let mut child = Child::spawn(command)?;
        let (said, to_write) = mpsc::channel::<String>();
        let (read, heard) = mpsc::channel();
        if let (Some(mut stdin), Some(stdout)) = (child.0.stdin.take(), child.0.stdout.take()) {
            thread::spawn(move || to_write.iter().try_for_each(|line| writeln!(stdin, "{line}")));
            let mut lines = BufReader::new(stdout).lines().map_while(Result::ok);
            thread::spawn(move || lines.try_for_each(|line| read.send(line)));
        }
        let complaints = drain(child.0.stderr.take());
        Ok(Dialogue { child, said, heard, complaints, deadline })
    }

    /// The child's next line. Past the deadline the error is `TimedOut`; if the child has ended, it
    /// is `UnexpectedEof`, with the last line of its standard error.
    pub fn exchange(&mut self, line: String) -> io::Result<String> {
        // A child that has stopped reading will stop writing too.
        let _ = self.said.send(line);
        let left = || self.deadline.saturating_duration_since(Instant::now());
        match self.heard.recv_timeout(left()) {
            Ok(line) => Ok(line),
            Err(RecvTimeoutError::Timeout) => Err(io::ErrorKind::TimedOut.into()),
            Err(RecvTimeoutError::Disconnected) => {
                let complaints = self.complaints.recv_timeout(left()).unwrap_or_default();
                let message = match String::from_utf8_lossy(&complaints).lines().next_back() {
                    Some(line) => line.to_owned(),
                    None => match self.child.0.try_wait() {
                        Ok(Some(status)) => format!("it ended without an answer ({status})"),
                        _ => "it ended without an answer".to_owned(),
                    },
                };
                Err(io::Error::new(io::ErrorKind::UnexpectedEof, message))
            }
        }
    }
}
