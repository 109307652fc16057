//! Python values as IR terms of one data type. The term of an object that a call makes is a
//! snapshot of all that it holds. Accessors are total, since a run may make up any value for an abstract function.

use std::sync::LazyLock;

use num_bigint::BigInt;

use crate::ir::{Constructor, Expr, Field, Function, Meaning, Op, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    None,
    Bool,
    Int,
    Str,
    /// An object that only equals itself: a function, a class, a sentinel.
    Named,
    /// The empty tuple.
    Nil,
    /// A tuple's first element and the rest.
    Cons,
    /// The name of any other type, and what tells its values apart.
    Boxed,
}

/// The narrowest IR type that holds all the values of some shape.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Carrier {
    Bool,
    Int,
    Str,
    Any,
}

static TEXT: LazyLock<Type> = LazyLock::new(|| Type::Opaque("text".into()));

pub static PYTHON: LazyLock<Type> = LazyLock::new(|| {
    let text = || Field::Of(TEXT.clone());
    let constructors = [
        ("None", vec![]),
        ("bool", vec![Field::Of(Type::Bool)]),
        ("int", vec![Field::Of(Type::Int)]),
        ("str", vec![text()]),
        ("named", vec![text()]),
        ("nil", vec![]),
        ("cons", vec![Field::Itself, Field::Itself]),
        ("object", vec![text(), Field::Itself]),
    ];
    let constructors = constructors.map(|(name, fields)| Constructor { name: name.into(), fields });
    Type::data("Python", constructors.into())
});

impl Form {
    pub fn of(self, fields: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::construct(&PYTHON, self as usize, fields)
    }

    pub fn holds(self, term: &Expr) -> Expr {
        term.unary(Op::Is(self as usize))
    }

    /// A zero if the term has another form.
    pub fn field(self, term: &Expr, index: usize) -> Expr {
        let field = term.unary(Op::Field(self as usize, index));
        self.holds(term).ite(&field, &Expr::zero(field.ty()))
    }

    /// The fields, if the term is seen to have this form.
    pub fn parts(self, term: &Expr) -> Option<&[Expr]> {
        matches!(term.op(), Op::Construct(_, form) if *form == self as usize).then(|| term.args())
    }
}

impl Carrier {
    pub fn of(ty: &Type) -> Carrier {
        let narrow = [Carrier::Bool, Carrier::Int, Carrier::Str];
        narrow.into_iter().find(|carrier| carrier.ty() == *ty).unwrap_or(Carrier::Any)
    }

    pub fn ty(self) -> Type {
        match self {
            Carrier::Bool => Type::Bool,
            Carrier::Int => Type::Int,
            Carrier::Str => TEXT.clone(),
            Carrier::Any => PYTHON.clone(),
        }
    }

    pub fn wrap(self, raw: Expr) -> Expr {
        self.form().map_or(raw.clone(), |form| form.of([raw]))
    }

    pub fn unwrap(self, term: &Expr) -> Expr {
        self.form().map_or(term.clone(), |form| form.field(term, 0))
    }

    fn form(self) -> Option<Form> {
        match self {
            Carrier::Bool => Some(Form::Bool),
            Carrier::Int => Some(Form::Int),
            Carrier::Str => Some(Form::Str),
            Carrier::Any => None,
        }
    }
}

pub fn none() -> Expr {
    Form::None.of([])
}

pub fn string(text: &str) -> Expr {
    Form::Str.of([atom(text)])
}

pub fn named(name: &str) -> Expr {
    Form::Named.of([atom(name)])
}

pub fn boxed(class: &str, contents: Expr) -> Expr {
    Form::Boxed.of([atom(class), contents])
}

pub fn tuple(items: impl IntoIterator<Item = Expr, IntoIter: DoubleEndedIterator>) -> Expr {
    items.into_iter().rfold(Form::Nil.of([]), |rest, item| Form::Cons.of([item, rest]))
}

pub fn nth(tuple: &Expr, index: usize) -> Expr {
    let rest = (0..index).fold(tuple.clone(), |rest, _| Form::Cons.field(&rest, 1));
    Form::Cons.field(&rest, 0)
}

/// The elements of a container whose term spells them out.
pub fn spelled(container: &Expr) -> Option<Vec<Expr>> {
    let (mut rest, mut items) = (&Form::Boxed.parts(container)?[1], Vec::new());
    while let Some([item, tail]) = Form::Cons.parts(rest) {
        items.push(item.clone());
        rest = tail;
    }
    Form::Nil.parts(rest).map(|_| items)
}

pub fn as_int(term: &Expr) -> Option<&BigInt> {
    Form::Int.parts(term)?[0].as_const()?.as_int()
}

pub fn as_str(term: &Expr) -> Option<&str> {
    match Form::Str.parts(term)?[0].as_const()? {
        Value::Atom(text) => Some(text),
        _ => None,
    }
}

/// Whether the value has nothing inside it.
pub fn is_scalar(term: &Expr) -> Expr {
    let forms = [Form::None, Form::Bool, Form::Int, Form::Str, Form::Named];
    Expr::any(forms.map(|form| form.holds(term)))
}

/// `True` is `1`, as a key and in arithmetic.
pub fn without_bool(term: &Expr) -> Expr {
    let number = Form::Bool.field(term, 0).ite(&Expr::int(1), &Expr::int(0));
    Form::Bool.holds(term).ite(&Form::Int.of([number]), term)
}

/// A deterministic function of which nothing else is known. The name must tell it from all others.
pub fn apply(name: &str, args: &[Expr], result: Type) -> Expr {
    let parameters = args.iter().map(|arg| arg.ty().clone()).collect();
    Function::new(name, parameters, result, Meaning::Abstract).apply(args.iter().cloned())
}

pub fn opaque(name: &str, args: &[Expr]) -> Expr {
    apply(name, args, PYTHON.clone())
}

pub fn test(name: &str, args: &[Expr]) -> Expr {
    apply(name, args, Type::Bool)
}

/// The class of an exception that is not known.
pub fn some_class(name: &str, args: &[Expr]) -> Expr {
    Form::Named.of([apply(name, args, TEXT.clone())])
}

fn atom(text: &str) -> Expr {
    Expr::constant(Value::Atom(text.into()), &TEXT)
}
