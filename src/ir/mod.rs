//! The intermediate language that every front end lowers to. `interpret` defines its meaning.

mod equation;
mod evaluate;
mod expr;
mod print;
mod program;
mod simplify;
mod types;
mod validate;
mod value;

pub use equation::Equation;
pub use evaluate::operate;
pub use expr::{Expr, Function, Meaning, Op, Var};
pub use program::{
    Conjunct, Global, Label, ProcId, Procedure, Program, Receiver, Setting, Stmt, StmtKind, walk,
};
pub use types::{Constructor, Field, Type};
pub use value::Value;
