//! Python with less sugar. Definitions and imports are assignments, comprehensions are functions,
//! and `match` is a chain of `if`s.

pub mod caching;
mod convert;
pub mod decode;
pub mod defaults;
mod definitions;
mod expressions;
pub mod nesting;
mod patterns;
mod scopes;

use std::collections::BTreeSet;
use std::sync::Arc;

use internment::Intern;
use num_bigint::BigInt;
pub use ruff_python_ast::CmpOp;
pub use ruff_text_size::TextRange;
use rustc_hash::FxHashMap;

pub use convert::{annotation, convert};
pub use definitions::{Definition, is_constructor, is_hook};
pub use scopes::{Form, Mention, Usage};

pub type Name = &'static str;

/// Special attributes of a class that no operation on its instances uses.
pub const DESCRIPTIONS: [Name; 6] =
    ["__doc__", "__module__", "__name__", "__qualname__", "__annotations__", "__signature__"];

pub fn intern(text: &str) -> Name {
    Intern::<str>::from(text).as_ref()
}

/// Special methods are public: clients call them through operators.
pub fn is_public(name: &str) -> bool {
    !name.starts_with('_') || name.starts_with("__") && name.ends_with("__")
}

pub struct Tree {
    /// The module itself comes first, and each scope before those inside it.
    pub scopes: Vec<Arc<Scope>>,
    mentions: FxHashMap<Name, Vec<Mention>>,
}

/// A module, class body, function, lambda or comprehension.
#[derive(Default)]
pub struct Scope {
    pub kind: ScopeKind,
    pub name: Name,
    pub qualified: String,
    /// Of its name.
    pub range: TextRange,
    pub parent: Option<usize>,
    pub parameters: Vec<Parameter>,
    pub body: Vec<Stmt>,
    /// The last part of each decorator's dotted name.
    pub decorators: Vec<Name>,
    pub is_generator: bool,
    pub is_async: bool,
    /// The annotated names of a class body.
    pub annotated: Vec<(Name, Expr)>,
    pub locals: BTreeSet<Name>,
    pub globals: BTreeSet<Name>,
    pub nonlocals: BTreeSet<Name>,
    pub has_loop: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum ScopeKind {
    #[default]
    Module,
    Class,
    Function,
    Comprehension,
}

pub struct Parameter {
    pub name: Name,
    pub passing: Passing,
    pub annotation: Option<Expr>,
    pub default: Option<Expr>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    Position,
    Either,
    Keyword,
    /// `*args`.
    Rest,
    /// `**kwargs`.
    RestKeywords,
}

#[derive(Clone)]
pub struct Stmt {
    pub kind: StmtKind,
    pub range: TextRange,
}

#[derive(Clone)]
pub enum StmtKind {
    Expr(Expr),
    Assign(Vec<Expr>, Expr),
    /// The operator is named as in `ExprKind::Binary`.
    Augmented(Expr, Name, Expr),
    Delete(Expr),
    Return(Expr),
    Raise(Option<Expr>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    While {
        test: Expr,
        body: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    For {
        target: Expr,
        iterable: Expr,
        body: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    Try {
        body: Vec<Stmt>,
        handlers: Vec<Handler>,
        otherwise: Vec<Stmt>,
    },
    Finally {
        body: Vec<Stmt>,
        cleanup: Vec<Stmt>,
    },
    With {
        manager: Expr,
        target: Option<Expr>,
        body: Vec<Stmt>,
        is_async: bool,
    },
    Break,
    Continue,
    ImportAll(Import),
}

#[derive(Clone)]
pub struct Handler {
    pub class: Option<Expr>,
    pub target: Option<Expr>,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub struct Import {
    /// The number of leading dots.
    pub level: u32,
    pub module: Name,
}

#[derive(Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub range: TextRange,
}

#[derive(Clone)]
pub enum ExprKind {
    Constant(Constant),
    Name(Name),
    /// A builtin, whatever the program has done with its name.
    Builtin(Name),
    Attribute(Box<Expr>, Name),
    Subscript(Box<Expr>, Box<Expr>),
    Slice(Vec<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Set(Vec<Expr>),
    /// No key stands for `**`.
    Dict(Vec<(Option<Expr>, Expr)>),
    Starred(Box<Expr>),
    Not(Box<Expr>),
    /// Operators go by the name of their special method: `neg`, `add`.
    Unary(Name, Box<Expr>),
    Binary(Name, Box<Expr>, Box<Expr>),
    Compare(Box<Expr>, Vec<(CmpOp, Expr)>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    If(Box<[Expr; 3]>),
    /// `target := value`.
    Named(Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Arguments),
    /// An f-string, as a template for `str.format` and its values.
    Format(Name, Vec<Expr>),
    Yield(Box<Expr>),
    YieldFrom(Box<Expr>),
    Await(Box<Expr>),
    /// These three hold an index into `Tree::scopes`.
    Function(usize),
    Class(usize, Arguments),
    /// With its outermost iterable.
    Comprehension(usize, Box<Expr>),
    /// The module, or a member of it.
    Import(Import, Option<Name>),
    /// What the construct is called, and its operands.
    Unsupported(Name, Vec<Expr>),
}

#[derive(Clone, Default)]
pub struct Arguments {
    pub positional: Vec<Expr>,
    /// No name stands for `**`.
    pub keywords: Vec<(Option<Name>, Expr)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    None,
    Bool(bool),
    Int(BigInt),
    Str(Arc<str>),
    /// A type and a text that is different for each of its values.
    Other(Name, Arc<str>),
}

impl Tree {
    pub fn mentions(&self, name: &str) -> &[Mention] {
        self.mentions.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn all_mentions(&self) -> impl Iterator<Item = (Name, &Mention)> {
        self.mentions.iter().flat_map(|(name, all)| all.iter().map(move |one| (*name, one)))
    }

    /// The scope and those around it, innermost first.
    pub fn outwards(&self, scope: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(scope), |&scope| self.scopes[scope].parent)
    }

    /// The innermost function around `scope`, or itself. `None` for code that import runs.
    pub fn function_around(&self, scope: usize) -> Option<usize> {
        self.outwards(scope).find(|&scope| self.scopes[scope].kind == ScopeKind::Function)
    }

    /// The scope whose variable `name` means in `scope`.
    pub fn owner(&self, scope: usize, name: Name) -> usize {
        for outer in self.outwards(scope) {
            let candidate = &self.scopes[outer];
            if candidate.kind == ScopeKind::Class && outer != scope {
                continue;
            } else if candidate.globals.contains(name) {
                break;
            } else if candidate.locals.contains(name) {
                return outer;
            }
        }
        0
    }
}

impl Stmt {
    /// The expressions that it holds itself, and the blocks inside it.
    pub fn parts(&self) -> (Vec<&Expr>, Vec<&[Stmt]>) {
        match &self.kind {
            StmtKind::Expr(e) | StmtKind::Delete(e) | StmtKind::Return(e) => (vec![e], vec![]),
            StmtKind::Assign(targets, value) => (targets.iter().chain([value]).collect(), vec![]),
            StmtKind::Augmented(target, _, value) => (vec![target, value], vec![]),
            StmtKind::Raise(error) => (error.iter().collect(), vec![]),
            StmtKind::If(test, body, otherwise) | StmtKind::While { test, body, otherwise } => {
                (vec![test], vec![body, otherwise])
            }
            StmtKind::For { target, iterable, body, otherwise } => {
                (vec![target, iterable], vec![body, otherwise])
            }
            StmtKind::Try { body, handlers, otherwise } => {
                let heads = handlers.iter().flat_map(|h| h.class.iter().chain(&h.target));
                let bodies = handlers.iter().map(|handler| &handler.body);
                let blocks = [body].into_iter().chain(bodies).chain([otherwise]);
                (heads.collect(), blocks.map(Vec::as_slice).collect())
            }
            StmtKind::Finally { body, cleanup } => (vec![], vec![body, cleanup]),
            StmtKind::With { manager, target, body, .. } => {
                (target.iter().chain([manager]).collect(), vec![body])
            }
            StmtKind::Break | StmtKind::Continue | StmtKind::ImportAll(_) => (vec![], vec![]),
        }
    }
}

impl Expr {
    pub fn operands(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match &self.kind {
            Constant(_) | Name(_) | Builtin(_) | Function(_) | Import(..) => Vec::new(),
            Attribute(e, _) | Starred(e) | Not(e) | Unary(_, e) | Comprehension(_, e) => vec![e],
            Yield(e) | YieldFrom(e) | Await(e) => vec![e],
            Subscript(a, b) | Binary(_, a, b) | Named(a, b) => vec![a, b],
            Slice(all) | Tuple(all) | List(all) | Set(all) | And(all) | Or(all) => {
                all.iter().collect()
            }
            Format(_, all) | Unsupported(_, all) => all.iter().collect(),
            Dict(items) => {
                items.iter().flat_map(|(key, value)| key.iter().chain([value])).collect()
            }
            Compare(left, rest) => [&**left].into_iter().chain(rest.iter().map(|r| &r.1)).collect(),
            If(parts) => parts.iter().collect(),
            Call(callee, arguments) => [&**callee].into_iter().chain(arguments.all()).collect(),
            Class(_, arguments) => arguments.all().collect(),
        }
    }

    /// Itself and every expression inside it.
    pub fn nodes(&self) -> impl Iterator<Item = &Expr> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let expr = stack.pop()?;
            stack.extend(expr.operands());
            Some(expr)
        })
    }

    /// `c` for `a.b.c`.
    pub fn last_name(&self) -> Option<Name> {
        match self.kind {
            ExprKind::Name(name) | ExprKind::Builtin(name) | ExprKind::Attribute(_, name) => {
                Some(name)
            }
            _ => None,
        }
    }
}

impl Parameter {
    pub fn is_positional(&self) -> bool {
        matches!(self.passing, Passing::Position | Passing::Either)
    }
}

impl Scope {
    pub fn is_decorated_as(&self, decorator: &str) -> bool {
        self.decorators.contains(&decorator)
    }
}

impl Arguments {
    pub fn all(&self) -> impl Iterator<Item = &Expr> {
        self.positional.iter().chain(self.keywords.iter().map(|(_, value)| value))
    }
}

/// Every statement of `body`, nested ones too, in source order.
pub fn walk(body: &[Stmt]) -> impl Iterator<Item = &Stmt> {
    let mut stack: Vec<&Stmt> = body.iter().rev().collect();
    std::iter::from_fn(move || {
        let stmt = stack.pop()?;
        stack.extend(stmt.parts().1.into_iter().flatten().rev());
        Some(stmt)
    })
}
