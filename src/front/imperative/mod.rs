//! What the core language and Boogie share: tokens, expressions, checking and lowering.
//! `front::core` and `front::boogie` add their own declarations and statements.

mod choice;
mod expressions;
#[cfg(test)]
mod fuzz;
mod history;
mod language;
pub(super) mod lexer;
mod library;
mod lowering;
pub(super) mod parser;
mod scope;
mod smtlib;
mod statements;
pub(super) mod syntax;
mod terms;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use history::{parse_history, show_call, show_outcome};
pub use language::without_initial_value;
pub use syntax::Dialect;

use super::{Model, Selection, Target, boogie, core};
use crate::effects::Library;
use crate::ir::ProcId;
use crate::source::{Source, Span};
use crate::verdict::{Assumption, Cache, InputError, Reason};

pub(super) type Fallible<T> = Result<T, InputError>;

/// What the command line says in place of the file.
#[derive(Default)]
pub struct Overrides {
    /// If there are any, they replace the file's own. One from a `.smt2` file is SMT-LIB.
    pub invariants: Vec<Span>,
    pub ignore_invariants: bool,
    pub initial: Vec<InitialValue>,
}

pub struct InitialValue {
    pub name: String,
    pub value: Span,
    /// Some file had a global of this name.
    pub used: AtomicBool,
}

/// A `.op` or `.bpl` file, lowered.
pub struct Lowered {
    pub library: Arc<Library>,
    /// The public procedures that have a body and return a value.
    default_targets: Vec<ProcId>,
    assumptions: Vec<Assumption>,
    notes: Vec<Reason>,
}

pub fn lower(source: &Arc<Source>, dialect: Dialect, overrides: &Overrides) -> Fallible<Lowered> {
    let text = source.whole();
    let parser = parser::Parser::new(&text, dialect, false)?;
    let module = match dialect {
        Dialect::Core => core::parse(parser)?,
        Dialect::Boogie => boogie::parse(parser)?,
    };
    let (program, notes) = library::lower(&module, dialect, overrides)?;
    let default_targets = program.procedure_ids().filter(|id| {
        let declared = &module.procedures[id.0];
        declared.public && declared.body.is_some() && !declared.results.is_empty()
    });
    let trusted =
        module.procedures.iter().filter(|it| it.body.is_none() && !it.contract.ensures.is_empty());
    let assumptions = trusted.map(|procedure| Assumption {
        code: "contract",
        message: format!("`{}`, which has no body, meets its `ensures`", procedure.name.text),
    });
    Ok(Lowered {
        notes,
        assumptions: assumptions.collect(),
        default_targets: default_targets.collect(),
        library: Library::new(program)
            .map_err(|fault| InputError::at(&fault.span, fault.message))?,
    })
}

impl Lowered {
    pub fn targets(&self, selection: &Selection) -> Vec<Target> {
        let program = &self.library.program;
        let mut chosen = self.default_targets.clone();
        if !selection.functions.is_empty() {
            let named = |id: &ProcId| selection.functions.contains(&program[*id].name);
            chosen = program.procedure_ids().filter(named).collect();
        }
        let library = || Arc::clone(&self.library);
        let target = |id: ProcId| Target {
            name: program[id].name.clone(),
            span: program[id].span.clone(),
            caches: Vec::from_iter((self.library.keeps_state(id)).then(|| Cache {
                function: program[id].name.clone(),
                span: program[id].span.clone(),
            })),
            model: Ok(Model {
                library: library(),
                procedure: id,
                assumptions: self.assumptions.clone(),
                conditions: Vec::new(),
            }),
            language: Arc::new(language::Interpreted {
                library: library(),
                target: id,
                notes: self.notes.clone(),
            }),
        };
        chosen.into_iter().map(target).collect()
    }
}
