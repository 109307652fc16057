//! A translation unit with its types resolved and its implicit conversions written out.

use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Invocation;
use super::declarations::Declaration;
use super::types::CType;
use crate::source::Span;

pub struct Unit {
    pub invocation: Invocation,
    pub functions: Vec<Function>,
    pub statics: Vec<Static>,
    /// The functions, variables, types and constants declared at file scope.
    pub names: FxHashSet<String>,
    /// For each function and variable that is declared.
    pub linkage: FxHashMap<Arc<str>, Linkage>,
    /// What the user's comments declare.
    pub declarations: Vec<Declaration>,
}

/// What the declarations of a name tell the linker.
#[derive(Clone, Default)]
pub struct Linkage {
    /// A system header declares it, or clang knows it as a builtin.
    pub is_standard: bool,
    pub in_system_header: bool,
    pub is_internal: bool,
    pub is_weak: bool,
    pub never_returns: bool,
    /// The symbol's name, where an `asm` label or a weak reference gives it another.
    pub label: Option<Arc<str>>,
    /// The symbol of this unit that it is another name for.
    pub alias_of: Option<Arc<str>>,
    /// It stands for something that only the linker or the loader can tell.
    pub is_indirect: bool,
}

/// A function or static variable, as one unit refers to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub unit: usize,
    /// For a function's own static, `function::name`.
    pub name: Arc<str>,
}

pub struct Function {
    pub symbol: Symbol,
    pub span: Span,
    pub public: bool,
    pub home: Home,
    /// It runs before `main`, with this priority. The lowest runs first.
    pub constructor: Option<u32>,
    /// The loader or assembly code may call it, though no C code names it.
    pub is_kept: bool,
    /// The compiler may call another file's definition in its place.
    pub is_inline: bool,
    pub result: CType,
    /// How many of the first `locals` are parameters.
    pub arity: usize,
    pub locals: Vec<Local>,
    pub body: Statement,
    /// A construct that keeps the whole body from being modelled.
    pub obstacle: Option<(String, Span)>,
}

/// Where a function is defined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    MainFile,
    Header,
    SystemHeader,
}

pub struct Local {
    pub name: String,
    pub ty: CType,
    /// Has a value from its declaration on.
    pub initialised: bool,
}

pub struct Static {
    pub symbol: Symbol,
    pub span: Span,
    pub ty: CType,
    pub public: bool,
    /// False for a bare `extern` declaration.
    pub defined: bool,
    pub initialiser: Option<Expression>,
    pub is_thread_local: bool,
    /// It is placed in a named section, where the loader or other code may find it.
    pub has_section: bool,
    /// Why its type is volatile, if the source does not declare it so.
    pub volatile_because: Option<&'static str>,
}

impl Static {
    /// A declaration that has yet to be given its definition.
    pub fn declared(symbol: Symbol, span: &Span, ty: &CType, public: bool) -> Static {
        Static {
            symbol,
            span: span.clone(),
            ty: ty.clone(),
            public,
            defined: false,
            initialiser: None,
            is_thread_local: false,
            has_section: false,
            volatile_because: None,
        }
    }

    /// For storage that changes behind the model's back. `because` follows its name in a message.
    pub fn treat_as_volatile(&mut self, because: &'static str) {
        self.ty.volatile = true;
        self.volatile_because.get_or_insert(because);
    }

    /// Without the name of the function that it belongs to.
    pub fn name(&self) -> &str {
        self.symbol.name.rsplit("::").next().unwrap_or_default().trim_end_matches('\'')
    }
}

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub enum StatementKind {
    Evaluate(Expression),
    Declare(usize, Option<Expression>),
    /// Holds no `Sequence` directly, so labels in nested braces are in one list.
    Sequence(Vec<Statement>),
    If(Expression, Box<Statement>, Option<Box<Statement>>),
    Loop {
        test: Option<Expression>,
        test_first: bool,
        step: Option<Expression>,
        body: Box<Statement>,
    },
    Switch(Expression, Vec<Statement>),
    Label(Label),
    Goto(Arc<str>),
    Break,
    Continue,
    Return(Option<Expression>),
}

pub enum Label {
    Named(Arc<str>),
    /// A value, or the ends of a range.
    Case(Expression, Option<Expression>),
    Default,
}

pub struct Expression {
    pub kind: ExpressionKind,
    pub ty: CType,
    pub span: Span,
}

pub enum ExpressionKind {
    Integer(BigInt),
    Float(f64),
    /// A deterministic constant whose value is not known, by a text that identifies it.
    Symbolic(String),
    /// A string literal without its terminator.
    Text(Arc<[u8]>),
    /// Zero in every part.
    Zero,
    /// The given elements or fields, by position. The rest is zero.
    List(Vec<(usize, Expression)>),
    Local(usize),
    Static(Symbol),
    Function(Symbol),
    /// A compound literal, stored in this local.
    Literal(usize, Box<Expression>),
    Member(Box<Expression>, usize),
    Deref(Box<Expression>),
    Load(Box<Expression>),
    AddressOf(Box<Expression>),
    /// The address of an array's first element.
    Decay(Box<Expression>),
    Cast(Box<Expression>),
    Unary(Unary, Box<Expression>),
    Binary(Binary, Box<[Expression; 2]>),
    /// `&&` if true, else `||`.
    Logical(bool, Box<[Expression; 2]>),
    Conditional(Box<[Expression; 3]>),
    Assign(Box<[Expression; 2]>),
    /// `a += b`, `a++` and their like, computed in the type `through`.
    Update {
        operator: Binary,
        operands: Box<[Expression; 2]>,
        through: CType,
        postfix: bool,
    },
    Call(Box<Expression>, Vec<Expression>),
    /// Statements and then a value: a comma, or GNU's `({ ... })`.
    After(Box<Statement>, Box<Expression>),
    /// What it is, and the expressions inside it.
    Unsupported(String, Vec<Expression>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Complement,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    Equal,
    Unequal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Binary {
    pub fn compares(self) -> bool {
        use Binary::*;
        matches!(self, Equal | Unequal | Less | LessOrEqual | Greater | GreaterOrEqual)
    }
}

impl Statement {
    pub fn jumps(&self) -> bool {
        use StatementKind::*;
        matches!(self.kind, Goto(_) | Break | Continue | Return(_))
    }
}

impl Function {
    pub fn name(&self) -> &str {
        &self.symbol.name
    }

    pub fn parameters(&self) -> &[Local] {
        &self.locals[..self.arity]
    }
}

/// A node of a function's body.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Statement(&'a Statement),
    Expression(&'a Expression),
}

impl<'a> Part<'a> {
    /// This node and all below it.
    pub fn walk(self) -> impl Iterator<Item = Part<'a>> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let part = stack.pop()?;
            let (expressions, statements) = part.children();
            stack.extend(statements.into_iter().rev().map(Part::Statement));
            stack.extend(expressions.into_iter().rev().map(Part::Expression));
            Some(part)
        })
    }

    pub fn expressions(self) -> impl Iterator<Item = &'a Expression> {
        self.walk().filter_map(|part| match part {
            Part::Expression(expression) => Some(expression),
            Part::Statement(_) => None,
        })
    }

    pub fn statements(self) -> impl Iterator<Item = &'a Statement> {
        self.walk().filter_map(|part| match part {
            Part::Statement(statement) => Some(statement),
            Part::Expression(_) => None,
        })
    }

    pub fn children(self) -> (Vec<&'a Expression>, Vec<&'a Statement>) {
        use {ExpressionKind as E, StatementKind as S};
        match self {
            Part::Statement(statement) => match &statement.kind {
                S::Evaluate(value) => (vec![value], vec![]),
                S::Declare(_, value) | S::Return(value) => (value.iter().collect(), vec![]),
                S::Sequence(items) => (vec![], items.iter().collect()),
                S::If(test, then, otherwise) => {
                    (vec![test], [&**then].into_iter().chain(otherwise.as_deref()).collect())
                }
                S::Loop { test, step, body, .. } => (test.iter().chain(step).collect(), vec![body]),
                S::Switch(value, items) => (vec![value], items.iter().collect()),
                S::Label(Label::Case(low, high)) => {
                    ([low].into_iter().chain(high).collect(), vec![])
                }
                S::Label(_) | S::Goto(_) | S::Break | S::Continue => (vec![], vec![]),
            },
            Part::Expression(expression) => match &expression.kind {
                E::Integer(_) | E::Float(_) | E::Symbolic(_) | E::Text(_) | E::Zero => {
                    (vec![], vec![])
                }
                E::Local(_) | E::Static(_) | E::Function(_) => (vec![], vec![]),
                E::List(items) => (items.iter().map(|(_, item)| item).collect(), vec![]),
                E::Literal(_, inner) | E::Member(inner, _) | E::Unary(_, inner) => {
                    (vec![inner], vec![])
                }
                E::Deref(inner) | E::Load(inner) | E::Cast(inner) => (vec![inner], vec![]),
                E::AddressOf(inner) | E::Decay(inner) => (vec![inner], vec![]),
                E::Binary(_, operands)
                | E::Logical(_, operands)
                | E::Assign(operands)
                | E::Update { operands, .. } => (operands.iter().collect(), vec![]),
                E::Conditional(operands) => (operands.iter().collect(), vec![]),
                E::Call(callee, args) => ([&**callee].into_iter().chain(args).collect(), vec![]),
                E::After(first, value) => (vec![value], vec![first]),
                E::Unsupported(_, inner) => (inner.iter().collect(), vec![]),
            },
        }
    }
}
