//! `match` as a chain of `if`s, each pattern a test that binds its names as it goes.

use ruff_python_ast as ast;
use ruff_text_size::Ranged;

use super::convert::Converter;
use super::{CmpOp, Constant, Expr, ExprKind, Name, StmtKind, TextRange, intern};

/// Builtins whose one positional pattern matches the subject itself.
const SELF_MATCHING: [&str; 11] = [
    "bool",
    "bytearray",
    "bytes",
    "dict",
    "float",
    "frozenset",
    "int",
    "list",
    "set",
    "str",
    "tuple",
];

impl Converter {
    pub fn match_statement(&mut self, stmt: &ast::StmtMatch) -> Vec<StmtKind> {
        let name = intern(&format!(".subject{}", stmt.range.start().to_u32()));
        let subject = ExprKind::Name(name).at(stmt.subject.range());
        let start = StmtKind::Assign(vec![subject.clone()], self.expr(&stmt.subject));
        let mut chain = Vec::new();
        for case in stmt.cases.iter().rev() {
            let mut tests = vec![self.pattern(&case.pattern, &subject)];
            tests.extend(case.guard.as_deref().map(|guard| self.expr(guard)));
            let test = ExprKind::And(tests).at(case.pattern.range());
            chain = vec![StmtKind::If(test, self.block(&case.body), chain).at(case.range)];
        }
        [start].into_iter().chain(chain.into_iter().map(|stmt| stmt.kind)).collect()
    }

    fn pattern(&mut self, pattern: &ast::Pattern, subject: &Expr) -> Expr {
        let range = pattern.range();
        let tests = self.nested(range, |this| this.tests(pattern, subject)).unwrap_or_default();
        let always = ExprKind::Constant(Constant::Bool(true)).at(range);
        ExprKind::And(tests.into_iter().chain([always]).collect()).at(range)
    }

    fn tests(&mut self, pattern: &ast::Pattern, subject: &Expr) -> Vec<Expr> {
        use ast::Pattern as P;
        let range = pattern.range();
        match pattern {
            P::MatchValue(p) => vec![compare(subject.clone(), CmpOp::Eq, self.expr(&p.value))],
            P::MatchSingleton(p) => {
                let constant = match p.value {
                    ast::Singleton::None => Constant::None,
                    ast::Singleton::True => Constant::Bool(true),
                    ast::Singleton::False => Constant::Bool(false),
                };
                vec![compare(subject.clone(), CmpOp::Is, ExprKind::Constant(constant).at(range))]
            }
            P::MatchSequence(p) => self.sequence(&p.patterns, subject, range),
            P::MatchMapping(p) => {
                let mut tests = vec![is_instance(subject, "collections.abc.Mapping")];
                let mut matched = vec![subject.clone()];
                for (key, inner) in self.all(&p.keys).into_iter().zip(&p.patterns) {
                    matched.push(key.clone());
                    tests.push(compare(key.clone(), CmpOp::In, subject.clone()));
                    tests.push(self.pattern(inner, &subject.clone().subscript(key)));
                }
                let rest = builtin(".rest_of_mapping", range).call(matched);
                tests.extend(self.capture(p.rest.as_ref(), rest));
                tests
            }
            P::MatchClass(p) => self.instance(p, subject),
            P::MatchStar(p) => self.capture(p.name.as_ref(), subject.clone()).into_iter().collect(),
            P::MatchAs(p) => {
                let inner = p.pattern.as_deref().map(|inner| self.pattern(inner, subject));
                inner.into_iter().chain(self.capture(p.name.as_ref(), subject.clone())).collect()
            }
            P::MatchOr(p) => {
                let options = p.patterns.iter().map(|option| self.pattern(option, subject));
                vec![ExprKind::Or(options.collect()).at(range)]
            }
        }
    }

    fn sequence(&mut self, items: &[ast::Pattern], subject: &Expr, range: TextRange) -> Vec<Expr> {
        let count = items.len() as i64;
        let star = items.iter().position(ast::Pattern::is_match_star).map(|star| star as i64);
        let length = builtin("len", range).call(vec![subject.clone()]);
        let mut tests = vec![is_instance(subject, "collections.abc.Sequence")];
        let texts = ["str", "bytes", "bytearray"].map(|class| is_instance(subject, class));
        tests.extend(texts.map(|test| ExprKind::Not(Box::new(test)).at(range)));
        tests.push(match star {
            Some(_) => compare(length, CmpOp::GtE, integer(count - 1, range)),
            None => compare(length, CmpOp::Eq, integer(count, range)),
        });
        for (position, item) in (0..).zip(items) {
            let part = if Some(position) == star {
                let none = ExprKind::Constant(Constant::None).at(range);
                let after = position + 1 - count;
                let end = if after == 0 { none.clone() } else { integer(after, range) };
                let slice = ExprKind::Slice(vec![integer(position, range), end, none]);
                builtin("list", range).call(vec![subject.clone()]).subscript(slice.at(range))
            } else {
                let from_end = star.is_some_and(|star| position > star);
                let index = if from_end { position - count } else { position };
                subject.clone().subscript(integer(index, range))
            };
            tests.push(self.pattern(item, &part));
        }
        tests
    }

    fn instance(&mut self, pattern: &ast::PatternMatchClass, subject: &Expr) -> Vec<Expr> {
        let (class, range) = (self.expr(&pattern.cls), pattern.range);
        let mut tests =
            vec![builtin("isinstance", range).call(vec![subject.clone(), class.clone()])];
        for (position, inner) in (0..).zip(&pattern.arguments.patterns) {
            let part = if class.last_name().is_some_and(|name| SELF_MATCHING.contains(&name)) {
                subject.clone()
            } else {
                let name =
                    class.clone().attribute("__match_args__").subscript(integer(position, range));
                builtin("getattr", range).call(vec![subject.clone(), name])
            };
            tests.push(self.pattern(inner, &part));
        }
        for keyword in &pattern.arguments.keywords {
            let name = ExprKind::Constant(Constant::Str(keyword.attr.as_str().into())).at(range);
            tests.push(builtin("hasattr", range).call(vec![subject.clone(), name]));
            let part = subject.clone().attribute(intern(&keyword.attr));
            tests.push(self.pattern(&keyword.pattern, &part));
        }
        tests
    }

    /// `(name := value,)`, which is true whatever the value.
    fn capture(&mut self, name: Option<&ast::Identifier>, value: Expr) -> Option<Expr> {
        let target = self.variable(name?);
        let range = target.range;
        let binding = ExprKind::Named(Box::new(target), Box::new(value)).at(range);
        Some(ExprKind::Tuple(vec![binding]).at(range))
    }
}

fn compare(left: Expr, op: CmpOp, right: Expr) -> Expr {
    let range = right.range;
    ExprKind::Compare(Box::new(left), vec![(op, right)]).at(range)
}

fn is_instance(subject: &Expr, class: Name) -> Expr {
    builtin("isinstance", subject.range).call(vec![subject.clone(), builtin(class, subject.range)])
}

fn builtin(name: Name, range: TextRange) -> Expr {
    ExprKind::Builtin(name).at(range)
}

fn integer(value: i64, range: TextRange) -> Expr {
    ExprKind::Constant(Constant::Int(value.into())).at(range)
}
