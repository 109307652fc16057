//! The syntax tree that the core language, Boogie and SMT-LIB invariants are all parsed to.

use num_bigint::BigInt;

use super::Fallible;
use crate::input::MAX_NESTING;
use crate::source::Span;
use crate::verdict::InputError;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Core,
    Boogie,
}

#[derive(Default)]
pub struct Module {
    /// Each with its definition, or none if it is uninterpreted.
    pub types: Vec<(Name, Option<TypeName>)>,
    pub globals: Vec<GlobalDeclaration>,
    pub functions: Vec<FunctionDeclaration>,
    pub axioms: Vec<Term>,
    pub procedures: Vec<ProcedureDeclaration>,
    pub invariants: Vec<Term>,
    /// The text of `invariant:` comments, which is parsed only if it is used.
    pub invariant_comments: Vec<Span>,
}

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, PartialEq)]
pub enum TypeName {
    Int,
    Bool,
    Declared(Name),
    Map(Box<TypeName>, Box<TypeName>),
}

#[derive(Clone)]
pub struct Binding {
    pub name: Name,
    pub ty: TypeName,
}

pub struct GlobalDeclaration {
    pub binding: Binding,
    pub role: Role,
    /// For a map, this may be the value of every cell.
    pub initial: Option<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Variable,
    Setting,
    Constant,
    /// Differs from every other unique constant of its type.
    UniqueConstant,
}

pub struct FunctionDeclaration {
    pub name: Name,
    pub parameters: Vec<Binding>,
    pub result: TypeName,
    pub body: Option<Term>,
}

#[derive(Clone)]
pub struct ProcedureDeclaration {
    pub name: Name,
    pub public: bool,
    pub parameters: Vec<Binding>,
    pub results: Vec<Binding>,
    pub locals: Vec<Binding>,
    pub contract: Contract,
    pub body: Option<Vec<Statement>>,
}

#[derive(Clone, Default)]
pub struct Contract {
    pub modifies: Vec<Name>,
    pub requires: Vec<Term>,
    pub ensures: Vec<Term>,
}

#[derive(Clone)]
pub struct Statement {
    pub action: Action,
    pub span: Span,
}

/// A condition of `None` is Boogie's `*`.
#[derive(Clone)]
pub enum Action {
    /// All values are computed before any place is written.
    Assign(Vec<(Place, Term)>),
    Declare(Binding, Option<Term>),
    Call {
        results: Vec<Name>,
        callee: Name,
        args: Vec<Term>,
    },
    Havoc(Vec<Name>),
    Assume(Term),
    If {
        condition: Option<Term>,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    While {
        condition: Option<Term>,
        invariants: Vec<Term>,
        body: Vec<Statement>,
    },
    Break,
    Return(Option<Term>),
    /// This and the rest are what Boogie's jumps become. The number tells a procedure's blocks apart.
    Block {
        number: usize,
        repeats: bool,
        body: Vec<Statement>,
    },
    /// Goes to the end of the enclosing block with this number.
    Leave(usize),
    /// Takes any one of the arms.
    Choose(Vec<Arm>),
    /// Type-checked, and never run.
    Unreachable(Vec<Statement>),
}

#[derive(Clone)]
pub struct Arm {
    /// What the arm assumes before it does anything else.
    pub guards: Vec<Term>,
    pub body: Vec<Statement>,
}

#[derive(Clone)]
pub struct Place {
    pub variable: Name,
    pub indexes: Vec<Term>,
}

#[derive(Clone)]
pub struct Term {
    pub form: Form,
    pub operands: Vec<Term>,
    pub span: Span,
    pub has_call: bool,
    depth: usize,
}

#[derive(Clone)]
pub enum Form {
    Number(BigInt),
    Truth(bool),
    Variable(Name),
    Call(Name),
    Not,
    Negate,
    Binary(Operator),
    /// `condition, then, otherwise`.
    Conditional,
    /// `map, indexes...`.
    Cell,
    /// `map, indexes..., value`.
    Update,
    /// The map from integers whose every cell is the operand.
    Filled,
    Forall(Vec<Binding>),
    Exists(Vec<Binding>),
    /// A value for each name, then the body.
    Let(Vec<Name>),
    Old,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Iff,
    Implies,
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Term {
    /// Fails past the nesting limit, so that no pass over a term can overflow the stack.
    pub fn new(form: Form, operands: Vec<Term>, span: Span) -> Fallible<Term> {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        if depth > MAX_NESTING {
            return Err(too_deep(&span));
        }
        let has_call =
            matches!(form, Form::Call(_)) || operands.iter().any(|operand| operand.has_call);
        Ok(Term { form, operands, span, has_call, depth })
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        self.text == other.text
    }
}

impl TypeName {
    pub fn map(keys: Vec<TypeName>, cell: TypeName) -> TypeName {
        keys.into_iter().rfold(cell, |cell, key| TypeName::Map(Box::new(key), Box::new(cell)))
    }
}

pub fn too_deep(span: &Span) -> InputError {
    InputError::at(span, format!("this nests deeper than the limit of {MAX_NESTING} levels"))
}
