//! The basic blocks of a body that has labels or jumps.

use rustc_hash::FxHashMap;

use super::statements::Item;
use crate::front::imperative::Fallible;
use crate::front::imperative::syntax::{Action, Name, Statement, Term};
use crate::source::Span;
use crate::verdict::InputError;

/// The first block is the entry, and no jump leads to it.
pub struct Graph {
    pub blocks: Vec<Block>,
}

pub struct Block {
    pub statements: Vec<Statement>,
    pub exit: Exit,
    /// Its label, or the statement that it comes from.
    pub start: Span,
    /// The statement that its exit comes from.
    pub end: Span,
}

/// The numbers are indexes of blocks.
pub enum Exit {
    Return,
    /// To any one of them.
    Goto(Vec<usize>),
    If(Term, [usize; 2]),
}

struct Builder {
    blocks: Vec<Block>,
    current: usize,
    labels: FxHashMap<String, usize>,
    /// Each block that ends in a `goto`, whose labels may come later.
    gotos: Vec<(usize, Vec<Name>)>,
    enclosing: Vec<Enclosing>,
}

/// An `if` or a `while`, as a `break` sees it.
struct Enclosing {
    label: Option<Name>,
    is_loop: bool,
    after: usize,
}

impl Graph {
    pub fn new(items: Vec<Item>, start: &Span) -> Fallible<Graph> {
        let (blocks, labels, gotos, enclosing) = Default::default();
        let mut builder = Builder { blocks, current: 0, labels, gotos, enclosing };
        builder.block(start);
        builder.items(items)?;
        for (block, names) in builder.gotos {
            let mut targets = indexmap::IndexSet::new();
            for name in names {
                let known = builder.labels.get(&name.text);
                targets
                    .insert(*known.ok_or_else(|| name.error("is not a label of this procedure"))?);
            }
            builder.blocks[block].exit = Exit::Goto(targets.into_iter().collect());
        }
        Ok(Graph { blocks: builder.blocks })
    }

    /// What is assumed from the start of `block` until anything else happens.
    pub fn guards(&self, mut block: usize) -> Vec<Term> {
        const MAX_BLOCKS: usize = 4;
        let mut guards = Vec::new();
        for _ in 0..MAX_BLOCKS {
            for statement in &self.blocks[block].statements {
                let Action::Assume(condition) = &statement.action else { return guards };
                guards.push(condition.clone());
            }
            let &[next] = self.blocks[block].exit.targets() else { break };
            block = next;
        }
        guards
    }
}

impl Exit {
    pub fn targets(&self) -> &[usize] {
        match self {
            Exit::Return => &[],
            Exit::Goto(targets) => targets,
            Exit::If(_, targets) => targets,
        }
    }
}

impl Builder {
    fn block(&mut self, span: &Span) -> usize {
        let (start, end) = (span.clone(), span.clone());
        self.blocks.push(Block { statements: Vec::new(), exit: Exit::Return, start, end });
        self.blocks.len() - 1
    }

    /// Ends the current block, and goes on in `next`.
    fn finish(&mut self, exit: Exit, span: &Span, next: usize) {
        let block = &mut self.blocks[std::mem::replace(&mut self.current, next)];
        (block.exit, block.end) = (exit, span.clone());
    }

    /// What follows is reached only through a label.
    fn jump(&mut self, exit: Exit, span: &Span) {
        let next = self.block(span);
        self.finish(exit, span, next);
    }

    fn branch(&mut self, condition: Option<Term>, arms: [usize; 2], span: &Span) {
        let exit = condition.map_or(Exit::Goto(arms.to_vec()), |test| Exit::If(test, arms));
        self.finish(exit, span, arms[0]);
    }

    fn items(&mut self, items: Vec<Item>) -> Fallible<()> {
        let mut label = None;
        for item in items {
            let own_label = label.take();
            match item {
                Item::Label(name) => {
                    let block = self.block(&name.span);
                    self.finish(Exit::Goto(vec![block]), &name.span, block);
                    if self.labels.insert(name.text.clone(), block).is_some() {
                        return Err(name.error("is declared twice"));
                    }
                    label = Some(name);
                }
                Item::Goto(names, span) => {
                    self.gotos.push((self.current, names));
                    self.jump(Exit::Return, &span);
                }
                Item::BreakOut(name) => {
                    let left = self.enclosing.iter().rfind(|it| it.label.as_ref() == Some(&name));
                    let left = left
                        .ok_or_else(|| name.error("is not the label of an enclosing statement"))?;
                    self.jump(Exit::Goto(vec![left.after]), &name.span);
                }
                Item::Simple(Statement { action: Action::Break, span }) => {
                    let left = self.enclosing.iter().rfind(|it| it.is_loop);
                    let left =
                        left.ok_or_else(|| InputError::at(&span, "`break` is outside any loop"))?;
                    self.jump(Exit::Goto(vec![left.after]), &span);
                }
                Item::Simple(Statement { action: Action::Return(_), span }) => {
                    self.jump(Exit::Return, &span)
                }
                Item::Simple(statement) => self.blocks[self.current].statements.push(statement),
                Item::If { condition, then, otherwise, span } => {
                    let [first, second, after] = [(); 3].map(|()| self.block(&span));
                    self.branch(condition, [first, second], &span);
                    self.enclosing.push(Enclosing { label: own_label, is_loop: false, after });
                    self.items(then)?;
                    self.finish(Exit::Goto(vec![after]), &span, second);
                    self.items(otherwise)?;
                    self.finish(Exit::Goto(vec![after]), &span, after);
                    self.enclosing.pop();
                }
                Item::While { condition, invariants, body, span } => {
                    let [head, first, after] = [(); 3].map(|()| self.block(&span));
                    let claim = |term: Term| Statement {
                        span: term.span.clone(),
                        action: Action::Assume(term),
                    };
                    let action = Action::Unreachable(invariants.into_iter().map(claim).collect());
                    self.blocks[self.current]
                        .statements
                        .push(Statement { action, span: span.clone() });
                    self.finish(Exit::Goto(vec![head]), &span, head);
                    self.branch(condition, [first, after], &span);
                    self.enclosing.push(Enclosing { label: own_label, is_loop: true, after });
                    self.items(body)?;
                    self.finish(Exit::Goto(vec![head]), &span, after);
                    self.enclosing.pop();
                }
            }
        }
        Ok(())
    }
}
