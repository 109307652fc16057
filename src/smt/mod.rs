//! Asks an SMT solver, running as a child process, whether formulas can hold.

mod abstraction;
mod encode;
mod implied;
mod install;
mod instantiate;
mod integers;
mod locate;
mod outline;
mod reply;
mod session;
mod symbols;

use std::fmt;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

pub use abstraction::{is_always_abstract, is_hard_arithmetic};
pub use install::install;
pub use instantiate::{Binding, Residue, has_quantifier, instantiate};
pub use locate::SolverProgram;
pub use outline::{LONG, outline};

use crate::ir::{Expr, Value};
use session::{Session, Status};

/// The most text kept of queries whose answers are known.
const MAX_REMEMBERED_BYTES: usize = 8 << 20;

const MIN_PATIENCE: Duration = Duration::from_secs(5);

pub struct Solver {
    program: SolverProgram,
    session: Option<Session>,
    unsatisfiable: FxHashSet<String>,
    /// The other answers, which also depend on the probes and the effort: the values, or `None`
    /// for `unknown`.
    answered: FxHashMap<(String, u64), Option<Vec<reply::Sexp>>>,
    remembered_bytes: usize,
}

pub struct Query {
    pub assertions: Vec<Expr>,
    /// Terms whose values a model should give.
    pub probes: Vec<Expr>,
    pub arithmetic: Arithmetic,
    /// In Z3's resource units, which do not depend on the machine or its load.
    pub effort: u64,
}

/// Float arithmetic is uninterpreted either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// Products, quotients and large tables are unknown functions: quick, and enough for most proofs.
    Uninterpreted,
    Exact,
}

pub enum Answer {
    Unsat,
    /// The values of the probes, as far as they could be read.
    Sat(FxHashMap<Expr, Value>),
    /// The solver gave up, or used all the effort allowed.
    Unknown,
}

/// Why no more queries should be made for this target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Interruption {
    OutOfTime,
    SolverFailed(String),
}

impl Solver {
    pub fn new(program: &SolverProgram) -> Solver {
        let (unsatisfiable, answered) = Default::default();
        Solver {
            program: program.clone(),
            session: None,
            unsatisfiable,
            answered,
            remembered_bytes: 0,
        }
    }

    pub fn check(&mut self, query: &Query, deadline: Instant) -> Result<Answer, Interruption> {
        if Instant::now() >= deadline {
            return Err(Interruption::OutOfTime);
        }
        if let Some(restated) = integers::restate(query) {
            let answer = self.check(&restated, deadline)?;
            let Answer::Sat(model) = answer else { return Ok(answer) };
            let restore = |(probe, restated): (&Expr, &Expr)| {
                Some((probe.clone(), integers::restore(model.get(restated)?, probe.ty())))
            };
            return Ok(Answer::Sat(
                query.probes.iter().zip(&restated.probes).filter_map(restore).collect(),
            ));
        }
        if query.assertions.iter().any(Expr::is_false) {
            return Ok(Answer::Unsat);
        }
        let script = encode::script(query);
        if self.unsatisfiable.contains(script.without_probes()) {
            return Ok(Answer::Unsat);
        }
        let key = (script.commands.clone() + &script.probes.join(" "), query.effort);
        if !self.answered.contains_key(&key) {
            let reply = self.in_session(deadline, |session, patience| {
                let status = session.check(&script, &[], query.effort, patience)?;
                let values =
                    (status == Status::Sat).then(|| session.values(&script.probes, deadline));
                Ok((status, values.transpose()?))
            })?;
            let Some((status, values)) = reply else { return Ok(Answer::Unknown) };
            self.make_room(key.0.len());
            if status == Status::Unsat {
                self.unsatisfiable.insert(script.without_probes().to_owned());
                return Ok(Answer::Unsat);
            }
            self.answered.insert(key.clone(), values);
        }
        let read = |(probe, value): (&Expr, &reply::Sexp)| {
            Some((probe.clone(), value.to_value(probe.ty(), &script.symbols)?))
        };
        Ok(match &self.answered[&key] {
            Some(values) => Answer::Sat(query.probes.iter().zip(values).filter_map(read).collect()),
            None => Answer::Unknown,
        })
    }

    /// The indexes of some probes that the assertions do not allow to be all true.
    pub fn core(
        &mut self,
        query: &Query,
        deadline: Instant,
    ) -> Result<Option<Vec<usize>>, Interruption> {
        let script = encode::script(integers::restate(query).as_ref().unwrap_or(query));
        let core = self.in_session(deadline, |session, patience| {
            if session.check(&script, &script.probes, query.effort, patience)? != Status::Unsat {
                return Ok(None);
            }
            let names = session.core(deadline)?;
            Ok(names
                .iter()
                .map(|name| script.probes.iter().position(|probe| probe == name))
                .collect())
        })?;
        Ok(core.flatten())
    }

    /// `None` if `talk` passes the time that it is given, but not the deadline. Z3 does not count all
    /// its work as effort, and one such query should not end the others.
    fn in_session<T>(
        &mut self,
        deadline: Instant,
        talk: impl Fn(&mut Session, Instant) -> Result<T, Interruption>,
    ) -> Result<Option<T>, Interruption> {
        let mut attempt = || {
            // On an error the session is dropped, which kills its process.
            let mut session = match self.session.take() {
                Some(session) => session,
                None => Session::start(&self.program, deadline)?,
            };
            let now = Instant::now();
            let patience = (deadline.saturating_duration_since(now) / 3).max(MIN_PATIENCE);
            let result = talk(&mut session, deadline.min(now + patience))?;
            self.session = Some(session);
            Ok(Some(result))
        };
        // A solver that was killed from outside should not cost this target its result.
        let result = match attempt() {
            Err(Interruption::SolverFailed(_)) => attempt(),
            first_try => first_try,
        };
        match result {
            Err(Interruption::OutOfTime) if Instant::now() < deadline => Ok(None),
            result => result,
        }
    }

    fn make_room(&mut self, bytes: usize) {
        if self.remembered_bytes + bytes > MAX_REMEMBERED_BYTES {
            self.unsatisfiable.clear();
            self.answered.clear();
            self.remembered_bytes = 0;
        }
        self.remembered_bytes += bytes;
    }
}

impl Query {
    /// With exact arithmetic, and no probes.
    pub fn exact(assertions: Vec<Expr>, effort: u64) -> Query {
        Query { assertions, probes: Vec::new(), arithmetic: Arithmetic::Exact, effort }
    }

    /// A file that any solver can check. `status` is the answer that a proof needs.
    pub fn to_smtlib(&self, status: &str) -> String {
        let script = encode::script(integers::restate(self).as_ref().unwrap_or(self));
        let commands = script.without_probes();
        format!("(set-logic ALL)\n(set-info :status {status})\n{commands}(check-sat)\n")
    }
}

impl fmt::Display for Interruption {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Interruption::OutOfTime => out.write_str("the time for this target ran out"),
            Interruption::SolverFailed(what) => write!(out, "the solver {what}"),
        }
    }
}
