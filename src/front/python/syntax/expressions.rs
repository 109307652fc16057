//! From the parser's expressions to ours.

use num_bigint::BigInt;
use ruff_python_ast as ast;
use ruff_text_size::Ranged;

use super::convert::Converter;
use super::{
    Arguments, Constant, Expr, ExprKind, Name, Parameter, Passing, Scope, ScopeKind, StmtKind,
    TextRange, intern,
};
use crate::input::MAX_NESTING;

/// The parameter through which a comprehension gets its outermost iterable.
const ITERABLE: Name = ".iterable";
/// The local in which a comprehension gathers its elements.
const GATHERED: Name = ".gathered";

impl Converter {
    pub fn expr(&mut self, expr: &ast::Expr) -> Expr {
        let kind = self.nested(expr.range(), |this| this.expr_kind(expr));
        kind.unwrap_or(ExprKind::Constant(Constant::None)).at(expr.range())
    }

    pub fn all(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn boxed(&mut self, expr: &ast::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    fn expr_kind(&mut self, expr: &ast::Expr) -> ExprKind {
        use ast::Expr as E;
        let range = expr.range();
        let gathered = ExprKind::Name(GATHERED).at(range);
        match expr {
            E::BoolOp(e) if e.op.is_and() => ExprKind::And(self.all(&e.values)),
            E::BoolOp(e) => ExprKind::Or(self.all(&e.values)),
            E::Named(e) => ExprKind::Named(self.boxed(&e.target), self.boxed(&e.value)),
            E::BinOp(e) => {
                ExprKind::Binary(operator_name(e.op), self.boxed(&e.left), self.boxed(&e.right))
            }
            E::UnaryOp(e) => match e.op {
                ast::UnaryOp::Not => ExprKind::Not(self.boxed(&e.operand)),
                ast::UnaryOp::Invert => ExprKind::Unary("invert", self.boxed(&e.operand)),
                ast::UnaryOp::UAdd => ExprKind::Unary("pos", self.boxed(&e.operand)),
                ast::UnaryOp::USub => ExprKind::Unary("neg", self.boxed(&e.operand)),
            },
            E::Lambda(e) => {
                let parameters = e.parameters.as_deref().map(|all| self.parameters(all));
                let scope = anonymous(ScopeKind::Function, parameters.unwrap_or_default(), range);
                let body = |this: &mut Self| vec![StmtKind::Return(this.expr(&e.body)).at(range)];
                ExprKind::Function(self.scope(scope, body))
            }
            E::If(e) => ExprKind::If(Box::new([&e.test, &e.body, &e.orelse].map(|e| self.expr(e)))),
            E::Dict(e) => {
                let items = e.items.iter().map(|item| {
                    (item.key.as_ref().map(|key| self.expr(key)), self.expr(&item.value))
                });
                ExprKind::Dict(items.collect())
            }
            E::Set(e) => ExprKind::Set(self.all(&e.elts)),
            E::List(e) => ExprKind::List(self.all(&e.elts)),
            E::Tuple(e) => ExprKind::Tuple(self.all(&e.elts)),
            E::ListComp(e) => {
                self.comprehension(&e.generators, Some(ExprKind::List(vec![])), range, |this| {
                    StmtKind::Expr(gathered.attribute("append").call(vec![this.expr(&e.elt)]))
                })
            }
            E::Generator(e) => self.comprehension(&e.generators, None, range, |this| {
                let element = this.yielded(Some(&e.elt), range);
                StmtKind::Expr(ExprKind::Yield(element).at(range))
            }),
            E::SetComp(e) => {
                self.comprehension(&e.generators, Some(ExprKind::Set(vec![])), range, |this| {
                    StmtKind::Expr(gathered.attribute("add").call(vec![this.expr(&e.elt)]))
                })
            }
            E::DictComp(e) => {
                self.comprehension(&e.generators, Some(ExprKind::Dict(vec![])), range, |this| {
                    let (key, value) =
                        (e.key.as_deref().map(|key| this.expr(key)), this.expr(&e.value));
                    StmtKind::Expr(match key {
                        Some(key) => gathered.attribute("__setitem__").call(vec![key, value]),
                        None => gathered.attribute("update").call(vec![value]),
                    })
                })
            }
            E::Await(e) => ExprKind::Await(self.boxed(&e.value)),
            E::Yield(e) => ExprKind::Yield(self.yielded(e.value.as_deref(), range)),
            E::YieldFrom(e) => ExprKind::YieldFrom(self.yielded(Some(&e.value), range)),
            E::Compare(e) => {
                let left = self.boxed(&e.left);
                ExprKind::Compare(
                    left,
                    e.ops.iter().copied().zip(self.all(&e.comparators)).collect(),
                )
            }
            E::Call(e) => ExprKind::Call(self.boxed(&e.func), self.arguments(&e.arguments)),
            E::FString(e) => self.f_string(&e.value),
            E::TString(e) => {
                let values = e.value.elements().filter_map(|element| element.as_interpolation());
                let values = values.map(|value| self.expr(&value.expression)).collect();
                ExprKind::Unsupported("a template string", values)
            }
            E::StringLiteral(e) => ExprKind::Constant(Constant::Str(e.value.to_str().into())),
            E::BytesLiteral(e) => other("bytes", e.value.bytes().map(char::from).collect()),
            E::NumberLiteral(e) => number(&e.value),
            E::BooleanLiteral(e) => ExprKind::Constant(Constant::Bool(e.value)),
            E::NoneLiteral(_) => ExprKind::Constant(Constant::None),
            E::EllipsisLiteral(_) => ExprKind::Builtin("Ellipsis"),
            E::Attribute(e) => ExprKind::Attribute(self.boxed(&e.value), self.name(&e.attr)),
            E::Subscript(e) => ExprKind::Subscript(self.boxed(&e.value), self.boxed(&e.slice)),
            E::Starred(e) => ExprKind::Starred(self.boxed(&e.value)),
            E::Name(e) => ExprKind::Name(self.name(&e.id)),
            E::Slice(e) => {
                let bounds = [&e.lower, &e.upper, &e.step];
                ExprKind::Slice(bounds.map(|bound| self.optional(bound.as_deref(), range)).into())
            }
            E::IpyEscapeCommand(_) => ExprKind::Unsupported("a notebook command", Vec::new()),
        }
    }

    pub fn arguments(&mut self, arguments: &ast::Arguments) -> Arguments {
        let positional = self.all(&arguments.args);
        let keywords = arguments.keywords.iter().map(|keyword| {
            (keyword.arg.as_ref().map(|name| intern(name)), self.expr(&keyword.value))
        });
        Arguments { positional, keywords: keywords.collect() }
    }

    fn yielded(&mut self, value: Option<&ast::Expr>, range: TextRange) -> Box<Expr> {
        self.scopes[self.current].is_generator = true;
        Box::new(self.optional(value, range))
    }

    /// `empty` is the container to fill. A generator expression has none.
    fn comprehension(
        &mut self,
        clauses: &[ast::Comprehension],
        empty: Option<ExprKind>,
        range: TextRange,
        gather: impl FnOnce(&mut Self) -> StmtKind,
    ) -> ExprKind {
        if clauses.iter().map(|clause| 1 + clause.ifs.len()).sum::<usize>() > MAX_NESTING {
            self.too_deep.get_or_insert(range);
            return ExprKind::Constant(Constant::None);
        }
        let outermost = self.optional(clauses.first().map(|clause| &clause.iter), range);
        let parameter = Parameter {
            name: ITERABLE,
            passing: Passing::Position,
            annotation: None,
            default: None,
        };
        let scope = anonymous(ScopeKind::Comprehension, vec![parameter], range);
        let index = self.scope(scope, |this| {
            let mut stmt = gather(this).at(range);
            for (position, clause) in clauses.iter().enumerate().rev() {
                for test in clause.ifs.iter().rev() {
                    stmt = StmtKind::If(this.expr(test), vec![stmt], Vec::new()).at(range);
                }
                let iterable = match position {
                    0 => ExprKind::Name(ITERABLE).at(clause.iter.range()),
                    _ => this.expr(&clause.iter),
                };
                let target = this.expr(&clause.target);
                stmt = StmtKind::For { target, iterable, body: vec![stmt], otherwise: Vec::new() }
                    .at(range);
            }
            let Some(empty) = empty else { return vec![stmt] };
            let gathered = ExprKind::Name(GATHERED).at(range);
            let start = StmtKind::Assign(vec![gathered.clone()], empty.at(range));
            vec![start.at(range), stmt, StmtKind::Return(gathered).at(range)]
        });
        ExprKind::Comprehension(index, Box::new(outermost))
    }

    fn f_string(&mut self, parts: &ast::FStringValue) -> ExprKind {
        let (mut template, mut values) = (String::new(), Vec::new());
        for part in parts {
            match part {
                ast::FStringPart::Literal(text) => template += &escaped(text),
                ast::FStringPart::FString(inner) => {
                    self.template(&inner.elements, &mut template, &mut values);
                }
            }
        }
        ExprKind::Format(intern(&template), values)
    }

    fn template(
        &mut self,
        elements: &ast::InterpolatedStringElements,
        template: &mut String,
        values: &mut Vec<Expr>,
    ) {
        for element in elements {
            let field = match element {
                ast::InterpolatedStringElement::Interpolation(field) => field,
                ast::InterpolatedStringElement::Literal(text) => {
                    *template += &escaped(&text.value);
                    continue;
                }
            };
            values.push(self.expr(&field.expression));
            if let Some(debug) = &field.debug_text {
                *template += &escaped(debug.as_str());
            }
            template.push('{');
            let is_repr = field.debug_text.is_some() && field.format_spec.is_none();
            if let Some(conversion) = field.conversion.to_char().or(is_repr.then_some('r')) {
                template.extend(['!', conversion]);
            }
            if let Some(specification) = &field.format_spec {
                template.push(':');
                self.template(&specification.elements, template, values);
            }
            template.push('}');
        }
    }
}

pub(super) fn operator_name(operator: ast::Operator) -> Name {
    operator.dunder().trim_matches('_')
}

fn anonymous(kind: ScopeKind, parameters: Vec<Parameter>, range: TextRange) -> Scope {
    let name = if kind == ScopeKind::Function { "<lambda>" } else { "<comprehension>" };
    Scope { kind, name, parameters, range, ..Scope::default() }
}

fn escaped(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

fn other(class: Name, text: String) -> ExprKind {
    ExprKind::Constant(Constant::Other(class, text.into()))
}

fn number(number: &ast::Number) -> ExprKind {
    match number {
        ast::Number::Float(value) => other("float", format!("{value:?}")),
        ast::Number::Complex { imag, .. } => other("complex", format!("{imag:?}j")),
        ast::Number::Int(value) => {
            // Past 64 bits the parser keeps the token as it was written.
            let text = value.to_string().replace('_', "").to_lowercase();
            let prefixed = [("0x", 16), ("0o", 8), ("0b", 2), ("", 10)].into_iter();
            let mut readings = prefixed.filter_map(|(prefix, radix)| {
                BigInt::parse_bytes(text.strip_prefix(prefix)?.as_bytes(), radix)
            });
            readings.next().map_or(ExprKind::Unsupported("this number", Vec::new()), |value| {
                ExprKind::Constant(Constant::Int(value))
            })
        }
    }
}
