//! One solver process. Each query starts from `(reset)`, so none can influence another.

use std::io::{Read, Write};
use std::process::Stdio;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Instant;

use super::Interruption;
use super::encode::Script;
use super::locate::{Kind, SolverProgram};
use super::reply::Sexp;
use crate::process::{self, Child};

/// Echoed after each request, so that a reply is never taken for that of another.
const END_OF_REPLY: &str = "obspure-end-of-reply";
const MAX_REPLY_BYTES: usize = 16 << 20;
/// cvc5 counts about this many of Z3's resource units as one of its own.
const Z3_UNITS_PER_CVC5_UNIT: u64 = 10;

pub struct Session {
    kind: Kind,
    requests: Sender<String>,
    output: Receiver<Vec<u8>>,
    _child: Child,
}

#[derive(PartialEq, Eq)]
pub enum Status {
    Sat,
    Unsat,
    Unknown,
}

impl Session {
    pub fn start(program: &SolverProgram, deadline: Instant) -> Result<Session, Interruption> {
        let flags: &[&str] = match program.kind {
            // Z3's own choice of tactic is ten times slower on these queries.
            Kind::Z3 => &["-in", "-smt2", "tactic.default_tactic=(then simplify smt)"],
            // From 1.2.1 on, cvc5 takes a filled map only with `--arrays-exp`.
            Kind::Cvc5 => &["--lang=smt2", "--incremental", "--arrays-exp"],
        };
        let spawned =
            Child::spawn(process::command(&program.path).args(flags).stderr(Stdio::null()));
        let mut child = spawned.map_err(|error| failed(format!("did not start: {error}")))?;
        let (Some(mut stdin), Some(mut stdout)) = (child.0.stdin.take(), child.0.stdout.take())
        else {
            return Err(failed("has no input or output"));
        };

        // Both pipes are served by threads, since a solver that is stuck blocks either one.
        let (requests, pending) = mpsc::channel::<String>();
        thread::spawn(move || pending.iter().try_for_each(|text| stdin.write_all(text.as_bytes())));
        let (chunks, output) = mpsc::sync_channel(16);
        thread::spawn(move || {
            let mut buffer = [0; 8192];
            while let Ok(length @ 1..) = stdout.read(&mut buffer)
                && chunks.send(buffer[..length].to_vec()).is_ok()
            {}
        });

        let mut session = Session { kind: program.kind, requests, output, _child: child };
        // A program that says `unsat` to everything would prove everything.
        if session.exchange("(set-logic ALL)\n(check-sat)\n", deadline)? != "sat" {
            return Err(failed("gave a wrong answer to a trivial query"));
        }
        Ok(session)
    }

    pub fn check(
        &mut self,
        script: &Script,
        assuming: &[String],
        effort: u64,
        deadline: Instant,
    ) -> Result<Status, Interruption> {
        let limit = match self.kind {
            Kind::Z3 => format!(":rlimit {effort}"),
            Kind::Cvc5 => format!(":rlimit-per {}", effort / Z3_UNITS_PER_CVC5_UNIT),
        };
        let (wanted, check) = match assuming {
            [] => ("models", "check-sat".to_owned()),
            _ => ("unsat-assumptions", format!("check-sat-assuming ({})", assuming.join(" "))),
        };
        // Without it, cvc5 finds no model of a formula about all values of a declared type.
        let finite = if self.kind == Kind::Cvc5 && script.symbols.has_declared_type() {
            "(set-option :finite-model-find true)\n"
        } else {
            ""
        };
        let commands = &script.commands;
        let request = format!(
            "(reset)\n(set-option :produce-{wanted} true)\n(set-option {limit})\n{finite}\
             (set-logic ALL)\n{commands}({check})\n"
        );
        match self.exchange(&request, deadline)?.as_str() {
            "sat" => Ok(Status::Sat),
            "unsat" => Ok(Status::Unsat),
            "unknown" => Ok(Status::Unknown),
            reply if is_out_of_effort(reply) => Ok(Status::Unknown),
            reply => Err(nonsense(reply)),
        }
    }

    /// The values of `terms` after `sat`; none if the solver cannot give them all.
    pub fn values(
        &mut self,
        terms: &[String],
        deadline: Instant,
    ) -> Result<Vec<Sexp>, Interruption> {
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let reply = self.exchange(&format!("(get-value ({}))\n", terms.join(" ")), deadline)?;
        if reply.starts_with("(error") {
            return Ok(Vec::new());
        }
        let values = Sexp::parse(&reply).and_then(Sexp::into_values);
        values.filter(|values| values.len() == terms.len()).ok_or_else(|| nonsense(&reply))
    }

    /// The assumptions that the last `unsat` rests on.
    pub fn core(&mut self, deadline: Instant) -> Result<Vec<String>, Interruption> {
        let reply = self.exchange("(get-unsat-assumptions)\n", deadline)?;
        Ok(reply.trim_matches(['(', ')']).split_whitespace().map(str::to_owned).collect())
    }

    fn exchange(&mut self, request: &str, deadline: Instant) -> Result<String, Interruption> {
        let stopped = || failed("stopped unexpectedly");
        let request = format!("{request}(echo \"{END_OF_REPLY}\")\n");
        self.requests.send(request).map_err(|_| stopped())?;
        let mut bytes = Vec::new();
        while !ends_reply(&bytes) {
            let left = deadline.checked_duration_since(Instant::now());
            match self.output.recv_timeout(left.ok_or(Interruption::OutOfTime)?) {
                Ok(chunk) if bytes.len() < MAX_REPLY_BYTES => bytes.extend(chunk),
                Err(RecvTimeoutError::Timeout) => return Err(Interruption::OutOfTime),
                Err(RecvTimeoutError::Disconnected) if bytes.is_empty() => return Err(stopped()),
                Ok(_) | Err(RecvTimeoutError::Disconnected) => {
                    return Err(nonsense(&String::from_utf8_lossy(&bytes)));
                }
            }
        }
        let text = String::from_utf8_lossy(&bytes);
        Ok(text.trim_end().rsplit_once('\n').map_or("", |(reply, _)| reply).trim().to_owned())
    }
}

/// cvc5 echoes the quotes, and Z3 does not.
fn ends_reply(bytes: &[u8]) -> bool {
    let line = bytes.trim_ascii_end();
    let line = line.strip_suffix(b"\"").unwrap_or(line);
    bytes.ends_with(b"\n") && line.ends_with(END_OF_REPLY.as_bytes())
}

/// Z3 reports the limit as an error if it is reached outside the search.
fn is_out_of_effort(reply: &str) -> bool {
    reply.starts_with("(error") && (reply.contains("resource limit") || reply.contains("canceled"))
}

fn failed(what: impl Into<String>) -> Interruption {
    Interruption::SolverFailed(what.into())
}

fn nonsense(reply: &str) -> Interruption {
    let start: String = reply.trim().chars().take(200).collect();
    failed(format!("gave an unexpected reply: {start:?}"))
}
