//! How much a proof about a slice would cost, and whether it could succeed.

use super::CLibrary;
use crate::front::Model;
use crate::ir::{ProcId, Stmt, StmtKind, walk};
use crate::source::Span;
use crate::verdict::Reason;

/// From this size on, running histories costs less than trying a proof.
const MANY_STATEMENTS: usize = 300;
/// Past this one, a proof seldom ends in time.
const MAX_STATEMENTS: usize = 4000;

#[derive(Default)]
pub struct Weight {
    /// Those that a proof follows one by one: a function that uses no state is only a symbol.
    statements: usize,
    has_loop_that_stores: bool,
    /// The first thing in the target's own code that is not modelled, and that its outcome needs.
    obstacle: Option<Reason>,
}

impl Weight {
    pub fn of(whole: &CLibrary, Model { library, procedure, .. }: &Model) -> Weight {
        let has_state = |&id: &ProcId| {
            !library.footprint(library.effects(id)).is_clear() || library.effects(id).chooses
        };
        let followed = || {
            library
                .program
                .procedure_ids()
                .filter(has_state)
                .flat_map(|id| walk(&library.program[id].body))
        };
        let stores = |stmt: &Stmt| matches!(&stmt.kind, StmtKind::Loop { body, .. } if !library.effects_of(body).writes.is_clear());
        let own = whole.called_from([*procedure], |_| true);
        let obstacle =
            own.iter().flat_map(|&id| walk(&library.program[id].body)).find_map(|stmt| match &stmt
                .kind
            {
                StmtKind::Unmodelled { reason, writes, .. } if !writes.is_empty() => {
                    Some(reason.clone())
                }
                _ => None,
            });
        Weight {
            statements: followed().count(),
            has_loop_that_stores: followed().any(stores),
            obstacle,
        }
    }

    pub fn is_slow_to_prove(&self) -> bool {
        self.statements > MANY_STATEMENTS || self.has_loop_that_stores
    }

    /// Why a scan tries no proof.
    pub fn refusal(&self, name: &str, span: &Span) -> Option<Reason> {
        let obstacle = self.obstacle.clone().filter(|_| self.statements > MANY_STATEMENTS);
        obstacle.or_else(|| {
            let message = format!(
                "`{name}` depends on {} statements that use state, more than a scan tries to prove",
                self.statements
            );
            let reason = Reason::new("too-large", message, span).with_subject("size");
            (self.statements > MAX_STATEMENTS)
                .then(|| reason.with_help("name it with `--function` to try"))
        })
    }
}
