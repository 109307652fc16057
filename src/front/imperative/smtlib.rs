//! Reads invariants written in SMT-LIB: bare terms, as in the paper, or `assert` commands.

use super::Fallible;
use super::expressions::number;
use super::parser::MAX_INDEXES;
use super::syntax::{Binding, Form, Name, Operator, Term, TypeName, too_deep};
use crate::input::MAX_NESTING;
use crate::source::Span;
use crate::verdict::InputError;

/// The library declares the names, so these say nothing new.
const SKIPPED_COMMANDS: [&str; 7] =
    ["declare-const", "declare-fun", "set-logic", "set-info", "set-option", "check-sat", "exit"];

/// An atom, or a list in parentheses.
struct Tree {
    items: Option<Vec<Tree>>,
    span: Span,
}

pub fn parse(input: &Span) -> Fallible<Vec<Term>> {
    let mut terms = Vec::new();
    for tree in trees(input)? {
        match tree.items.as_deref() {
            Some([head, formula]) if head.atom() == "assert" => terms.push(term(formula)?),
            Some([head, ..]) if SKIPPED_COMMANDS.contains(&head.atom()) => {}
            Some([head, ..]) if head.atom().starts_with("define-") => {
                return Err(head.error("definitions are not supported; write the formula itself"));
            }
            _ => terms.push(term(&tree)?),
        }
    }
    Ok(terms)
}

fn trees(input: &Span) -> Fallible<Vec<Tree>> {
    let end = input.bytes().end;
    let mut rest = input.text().trim_start();
    let mut open: Vec<(Span, Vec<Tree>)> = Vec::new();
    let mut items = Vec::new();
    while let Some(first) = rest.chars().next() {
        let start = end - rest.len();
        let here = input.source().span(start..start + 1);
        let length = match first {
            '(' | ')' => 1,
            ';' => rest.find('\n').unwrap_or(rest.len()),
            '|' | '"' => match rest[1..].find(first) {
                Some(inside) => inside + 2,
                None => return Err(InputError::at(&here, format!("this `{first}` is not closed"))),
            },
            _ => {
                rest.find(|c: char| c.is_whitespace() || "();|\"".contains(c)).unwrap_or(rest.len())
            }
        };
        match first {
            ';' => {}
            '(' if open.len() == MAX_NESTING => return Err(too_deep(&here)),
            '(' => open.push((here, std::mem::take(&mut items))),
            ')' => {
                let (opening, outer) =
                    open.pop().ok_or_else(|| InputError::at(&here, "this `)` closes nothing"))?;
                let inner = std::mem::replace(&mut items, outer);
                items.push(Tree { items: Some(inner), span: opening.to(&here) });
            }
            _ => items.push(Tree { items: None, span: input.source().span(start..start + length) }),
        }
        rest = rest[length..].trim_start();
    }
    match open.pop() {
        Some((opening, _)) => Err(InputError::at(&opening, "this `(` is not closed")),
        None => Ok(items),
    }
}

fn term(tree: &Tree) -> Fallible<Term> {
    let build = |form, operands| Term::new(form, operands, tree.span.clone());
    let Some(items) = &tree.items else { return build(leaf(tree)?, Vec::new()) };
    let [head, rest @ ..] = items.as_slice() else { return Err(tree.error("expected a term")) };
    match (head.atom(), rest) {
        ("!", [inner, ..]) => term(inner),
        (quantifier @ ("forall" | "exists"), [bound, body]) => {
            let bind = |(name, ty)| Ok(Binding { name, ty: sort(ty)? });
            let bound = bound.pairs()?.into_iter().map(bind).collect::<Fallible<_>>()?;
            let form = if quantifier == "forall" { Form::Forall } else { Form::Exists };
            build(form(bound), vec![term(body)?])
        }
        ("let", [bound, body]) => {
            let (names, values): (Vec<_>, Vec<_>) = bound.pairs()?.into_iter().unzip();
            let operands = values.into_iter().chain([body]).map(term).collect::<Fallible<_>>()?;
            build(Form::Let(names), operands)
        }
        _ => application(head, rest.iter().map(term).collect::<Fallible<_>>()?, &tree.span),
    }
}

fn leaf(atom: &Tree) -> Fallible<Form> {
    let text = atom.atom();
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    Ok(match text {
        "true" | "false" => Form::Truth(text == "true"),
        _ if unsigned.starts_with(|c: char| c.is_ascii_digit()) => {
            Form::Number(number(&atom.span)?)
        }
        _ => Form::Variable(atom.name()?),
    })
}

fn application(head: &Tree, mut operands: Vec<Term>, span: &Span) -> Fallible<Term> {
    let build = |form, operands| Term::new(form, operands, span.clone());
    if let Some([word, constant, _]) = head.items.as_deref()
        && (word.atom(), constant.atom(), operands.len()) == ("as", "const", 1)
    {
        return build(Form::Filled, operands);
    }
    let operator = match (head.atom(), operands.len()) {
        ("not", 1) => return build(Form::Not, operands),
        ("-", 1) => return build(Form::Negate, operands),
        ("ite", 3) => return build(Form::Conditional, operands),
        ("select", 2..=MAX_INDEXES) => return build(Form::Cell, operands),
        ("store", 3..=MAX_INDEXES) => return build(Form::Update, operands),
        ("and", 1..) => Operator::And,
        ("or", 1..) => Operator::Or,
        ("=>", 2..) => Operator::Implies,
        ("+", 1..) => Operator::Add,
        ("-", 2..) => Operator::Subtract,
        ("*", 1..) => Operator::Multiply,
        ("div", 2..) => Operator::Divide,
        ("mod", 2) => Operator::Remainder,
        ("=", 2) => Operator::Equal,
        ("distinct" | "xor", 2) => Operator::Unequal,
        ("<", 2) => Operator::Less,
        ("<=", 2) => Operator::AtMost,
        (">", 2) => Operator::Greater,
        (">=", 2) => Operator::AtLeast,
        ("=" | "<" | "<=" | ">" | ">=" | "distinct", 3..) => return chain(head, operands, span),
        _ => return build(Form::Call(head.name()?), operands),
    };
    let to_the_right = operator == Operator::Implies;
    if to_the_right {
        operands.reverse();
    }
    let first = operands.remove(0);
    operands.into_iter().try_fold(first, |so_far, next| {
        let pair = if to_the_right { vec![next, so_far] } else { vec![so_far, next] };
        build(Form::Binary(operator), pair)
    })
}

/// `(< a b c)` compares neighbours, and `(distinct a b c)` every pair. Each operand gets a name,
/// since copies of it would multiply in nested chains.
fn chain(head: &Tree, mut operands: Vec<Term>, span: &Span) -> Fallible<Term> {
    if operands.len() > MAX_INDEXES {
        return Err(head.error(&format!("a comparison may have at most {MAX_INDEXES} operands")));
    }
    let name = |(index, operand): (usize, &Term)| Name {
        text: index.to_string(),
        span: operand.span.clone(),
    };
    let names: Vec<Name> = operands.iter().enumerate().map(name).collect();
    let refer = |name: &Name| Term::new(Form::Variable(name.clone()), vec![], name.span.clone());
    let reach = if head.atom() == "distinct" { names.len() } else { 1 };
    let mut body = Term::new(Form::Truth(true), Vec::new(), span.clone())?;
    for (index, left) in names.iter().enumerate() {
        for right in names.iter().skip(index + 1).take(reach) {
            let link = application(head, vec![refer(left)?, refer(right)?], span)?;
            body = Term::new(Form::Binary(Operator::And), vec![body, link], span.clone())?;
        }
    }
    operands.push(body);
    Term::new(Form::Let(names), operands, span.clone())
}

fn sort(tree: &Tree) -> Fallible<TypeName> {
    match (tree.atom(), tree.items.as_deref()) {
        ("Int", _) => Ok(TypeName::Int),
        ("Bool", _) => Ok(TypeName::Bool),
        (_, Some([head, key, cell])) if head.atom() == "Array" => {
            Ok(TypeName::map(vec![sort(key)?], sort(cell)?))
        }
        _ => tree.name().map(TypeName::Declared),
    }
}

impl Tree {
    /// Empty for a list. A quoted symbol keeps its bars, so it is never taken for an operator.
    fn atom(&self) -> &str {
        if self.items.is_none() { self.span.text() } else { "" }
    }

    fn name(&self) -> Fallible<Name> {
        match self.atom().trim_matches('|') {
            "" => Err(self.error("expected a name")),
            text => Ok(Name { text: text.to_owned(), span: self.span.clone() }),
        }
    }

    /// `((name item) ...)`.
    fn pairs(&self) -> Fallible<Vec<(Name, &Tree)>> {
        let items = self.items.as_ref().ok_or_else(|| self.error("expected a list of bindings"))?;
        let pairs = items.iter().map(|pair| match pair.items.as_deref() {
            Some([name, item]) => Ok((name.name()?, item)),
            _ => Err(pair.error("expected a binding such as `(k Int)`")),
        });
        pairs.collect()
    }

    fn error(&self, message: &str) -> InputError {
        InputError::at(&self.span, message)
    }
}
