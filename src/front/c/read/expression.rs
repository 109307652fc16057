//! Reads expressions. A type is derived from the operands where it can be, because the printed
//! name of a struct may mean another one in this scope.

use super::dump::Node;
use super::statement::sequence;
use super::{Declared, Reader};
use crate::front::c::syntax::{
    Binary, Expression, ExpressionKind as E, Statement, StatementKind, Static, Unary,
};
use crate::front::c::types::{CType, Kind};
use crate::ir::Value;
use crate::source::Span;

impl<'a> Reader<'a> {
    pub(super) fn expression(&mut self, node: &'a Node) -> Expression {
        let (span, mut ty) = (self.span(node), self.types.resolve(&node.ty));
        let is_written = ["CStyleCastExpr", "CompoundLiteralExpr", "InitListExpr", "VAArgExpr"];
        if is_written.contains(&node.kind.as_str()) {
            self.note_array_lengths(&node.ty, &span);
        } else if self.types.is_ambiguous(&node.ty) {
            let unknown = CType::new(Kind::Unknown(node.ty.qual_type.clone()));
            ty = if ty.pointee().is_some() { unknown.pointer() } else { unknown };
        }
        self.modelled(node, &ty, &span).unwrap_or_else(|| {
            let what = match node.kind.as_str() {
                "VAArgExpr" => "`va_arg`".to_owned(),
                "AtomicExpr" => "an atomic operation".to_owned(),
                _ => format!("`{}`", span.excerpt()),
            };
            let inner = node.children().map(|child| self.expression(child)).collect();
            Expression { kind: E::Unsupported(what, inner), ty, span }
        })
    }

    fn modelled(&mut self, node: &'a Node, ty: &CType, span: &Span) -> Option<Expression> {
        let typed =
            |kind, ty: &CType| Some(Expression { kind, ty: ty.clone(), span: span.clone() });
        let parts: Vec<&Node> = node.children().collect();
        match (node.kind.as_str(), &parts[..]) {
            ("ParenExpr", [inner]) => {
                Some(Expression { span: span.clone(), ..self.expression(inner) })
            }
            ("ConstantExpr" | "PredefinedExpr", [inner]) => Some(self.expression(inner)),
            ("IntegerLiteral" | "CharacterLiteral", _) => {
                let number = Value::wrapped(node.value_text().parse().ok()?, &ty.sort());
                typed(E::Integer(number.as_int()?.clone()), ty)
            }
            ("CXXBoolLiteralExpr", _) => {
                typed(E::Integer(u8::from(node.value_text() == "true").into()), ty)
            }
            ("CXXNullPtrLiteralExpr", _) => typed(E::Zero, ty),
            ("AtomicExpr", operands) => {
                let name = self.atomic_name(node)?;
                let symbol = self.symbol(&name);
                self.linkage.entry(symbol.name.clone()).or_default().is_standard = true;
                let function = CType::new(Kind::Function(ty.clone()));
                let callee = E::AddressOf(Box::new(typed(E::Function(symbol), &function)?));
                let args = operands.iter().map(|operand| self.expression(operand)).collect();
                typed(E::Call(Box::new(typed(callee, &function.pointer())?), args), ty)
            }
            ("FloatingLiteral", _) => match ty.kind() {
                Kind::Float { width: 32 } => {
                    typed(E::Float(node.value_text().parse::<f32>().ok()?.into()), ty)
                }
                Kind::Float { .. } => typed(E::Float(node.value_text().parse().ok()?), ty),
                _ => typed(E::Symbolic(node.value_text()), ty),
            },
            ("StringLiteral", _) => typed(E::Text(unescape(&node.value_text())?.into()), ty),
            ("ImplicitValueInitExpr", _) => typed(E::Zero, ty),
            ("InitListExpr", _) => self.list(node, ty, span),
            ("CompoundLiteralExpr", [list]) => {
                let value = self.expression(list);
                if !self.body.in_static {
                    return typed(
                        E::Literal(self.add_local("literal", ty.clone(), true), Box::new(value)),
                        ty,
                    );
                }
                let symbol = self.symbol(&self.private_name("literal"));
                let declared = Static::declared(symbol.clone(), span, ty, false);
                let variable = Static { defined: true, initialiser: Some(value), ..declared };
                self.statics.insert(symbol.name.clone(), variable);
                typed(E::Static(symbol), ty)
            }
            ("DeclRefExpr", _) => {
                let reference = node.referenced_decl.as_ref()?;
                match self.declared.get(reference.id.as_str()) {
                    Some(&Declared::Local(index)) => {
                        typed(E::Local(index), &self.body.locals.get(index)?.ty)
                    }
                    Some(Declared::Static(name)) => {
                        typed(E::Static(self.symbol(name)), &self.statics[name].ty)
                    }
                    Some(Declared::Constant(value)) => typed(E::Integer(value.clone()), ty),
                    known if reference.kind == "FunctionDecl" => {
                        let ty = &match known {
                            Some(Declared::Function(declared)) => declared.clone(),
                            _ => ty.clone(),
                        };
                        if reference.name.ends_with("setjmp")
                            || ["getcontext", "swapcontext", "vfork"]
                                .contains(&reference.name.as_str())
                        {
                            self.obstruct(&format!("`{}`", reference.name), span);
                        }
                        typed(E::Function(self.symbol(&reference.name)), ty)
                    }
                    _ => None,
                }
            }
            ("MemberExpr", [base]) => {
                let &Declared::Field(index) =
                    self.declared.get(node.referenced_member_decl.as_str())?
                else {
                    return None;
                };
                let base = self.expression(base);
                let base = match base.kind {
                    _ if node.is_arrow => dereference(base, span)?,
                    E::Local(_) | E::Static(_) | E::Literal(..) | E::Member(..) | E::Deref(_) => {
                        base
                    }
                    // A struct that is only a value, such as a result, gets a local to be in.
                    _ => {
                        let record = base.ty.clone();
                        typed(
                            E::Literal(
                                self.add_local("value", record.clone(), true),
                                Box::new(base),
                            ),
                            &record,
                        )?
                    }
                };
                let field = base
                    .ty
                    .fields()
                    .get(index)
                    .filter(|field| field.name == node.name)?
                    .ty
                    .within(&base.ty);
                typed(E::Member(Box::new(base), index), &field)
            }
            ("ArraySubscriptExpr", [left, right]) => {
                let operands = [self.expression(left), self.expression(right)];
                let pointer =
                    operands.iter().find(|operand| operand.ty.pointee().is_some())?.ty.clone();
                dereference(typed(E::Binary(Binary::Add, Box::new(operands)), &pointer)?, span)
            }
            ("ImplicitCastExpr" | "CStyleCastExpr", [inner]) => {
                cast(&node.cast_kind, self.expression(inner), ty, span)
            }
            ("UnaryOperator", [inner]) => unary(node, self.expression(inner), ty, span),
            ("BinaryOperator" | "CompoundAssignOperator", [left, right]) => {
                let operands = Box::new([self.expression(left), self.expression(right)]);
                let through =
                    node.compute_result_type.as_ref().map(|through| self.types.resolve(through));
                binary(&node.opcode, operands, through, ty, span)
            }
            ("ConditionalOperator", &[test, then, otherwise]) => {
                let operands = [test, then, otherwise].map(|part| self.expression(part));
                let is_unclear = ty.is_aggregate() || self.types.is_ambiguous(&node.ty);
                let ty = if is_unclear { operands[1].ty.clone() } else { ty.clone() };
                typed(E::Conditional(Box::new(operands)), &ty)
            }
            ("BinaryConditionalOperator", [shared, _, _, otherwise]) => {
                let shared = self.expression(shared);
                let (shared_type, otherwise) = (shared.ty.clone(), self.expression(otherwise));
                let local = self.add_local("tested", shared_type.clone(), true);
                let load = || {
                    typed(E::Load(Box::new(typed(E::Local(local), &shared_type)?)), &shared_type)
                };
                let choice = E::Conditional(Box::new([
                    load()?,
                    typed(E::Cast(Box::new(load()?)), ty)?,
                    otherwise,
                ]));
                let first = Statement {
                    kind: StatementKind::Declare(local, Some(shared)),
                    span: span.clone(),
                };
                typed(E::After(Box::new(first), Box::new(typed(choice, ty)?)), ty)
            }
            ("CallExpr", [callee, args @ ..]) => {
                let mut callee = self.expression(callee);
                let mut args: Vec<Expression> =
                    args.iter().map(|arg| self.expression(arg)).collect();
                self.without_fortification(&mut callee, &mut args);
                let ty = match callee.ty.pointee().map(CType::kind) {
                    Some(Kind::Function(result)) if self.types.is_ambiguous(&node.ty) => {
                        result.clone()
                    }
                    _ => ty.clone(),
                };
                typed(E::Call(Box::new(callee), args), &ty)
            }
            ("StmtExpr", [body]) => {
                let StatementKind::Sequence(mut items) = self.statement(body).kind else {
                    return None;
                };
                let value = match items
                    .pop_if(|last| !ty.is_void() && matches!(last.kind, StatementKind::Evaluate(_)))
                {
                    Some(Statement { kind: StatementKind::Evaluate(value), .. }) => value,
                    _ => typed(E::Zero, ty)?,
                };
                let first = Statement { kind: sequence(items), span: span.clone() };
                typed(E::After(Box::new(first), Box::new(value)), ty)
            }
            ("UnaryExprOrTypeTraitExpr", operand) => {
                let measured = match &node.arg_type {
                    Some(spelling) => self.types.resolve(spelling),
                    None => self.expression(operand.first()?).ty,
                };
                let known =
                    if node.name == "sizeof" { measured.size() } else { measured.alignment() };
                if let (None, Some(spelling)) = (known, &node.arg_type) {
                    self.note_array_lengths(spelling, span);
                }
                let variable_length = measured.as_array().is_some();
                let symbolic =
                    || (!variable_length).then(|| E::Symbolic(self.unique_name(&node.name)));
                typed(known.map(|size| E::Integer(size.into())).or_else(symbolic)?, ty)
            }
            ("OffsetOfExpr", []) => typed(E::Symbolic(self.unique_name("offsetof")), ty),
            ("GenericSelectionExpr", choices) => {
                let chosen = choices.iter().find(|choice| choice.selected)?;
                Some(self.expression(chosen.inner.last()?))
            }
            _ => None,
        }
    }

    /// Older versions of clang leave the operation's name out of the tree.
    fn atomic_name(&mut self, node: &Node) -> Option<String> {
        if !node.name.is_empty() {
            return Some(node.name.clone());
        }
        let start = &node.range.begin;
        let own = || start.offset.map(|offset| (start.file_index, offset..offset + start.tok_len));
        let (file, bytes) = start.spelled.clone().or_else(own)?;
        Some(self.files.get(&self.file_names[file])?.text().get(bytes)?.to_owned())
    }

    /// Under `_FORTIFY_SOURCE`, macros call variants that take more arguments and stop at an overflow.
    fn without_fortification(&mut self, callee: &mut Expression, args: &mut Vec<Expression>) {
        let E::AddressOf(function) = &mut callee.kind else { return };
        let E::Function(symbol) = &mut function.kind else { return };
        let name = symbol.name.trim_start_matches("__builtin_");
        let Some(plain) = name.strip_prefix("__").and_then(|name| name.strip_suffix("_chk")) else {
            return;
        };
        let added = match plain {
            "printf" | "vprintf" => 0..1,
            "fprintf" | "vfprintf" => 1..2,
            "sprintf" | "vsprintf" => 1..3,
            "snprintf" | "vsnprintf" => 2..4,
            "strcpy" | "strcat" => 2..3,
            "memcpy" | "memmove" | "memset" | "strncpy" | "strncat" => 3..4,
            _ => return,
        };
        if added.end <= args.len() {
            args.drain(added);
            *symbol = self.symbol(&format!("__builtin_{plain}"));
        }
    }

    fn list(&mut self, node: &'a Node, ty: &CType, span: &Span) -> Option<Expression> {
        let given = node.array_filler.iter().skip(1).chain(&node.inner);
        let mut items: Vec<(usize, Expression)> =
            given.map(|item| self.expression(item)).enumerate().collect();
        let whole = |(_, item): &mut (usize, Expression)| {
            !ty.is_aggregate()
                || ty.as_array().is_some_and(|(element, _)| element.is_char())
                    && matches!(item.kind, E::Text(_))
        };
        if let Some((_, only)) = items.pop_if(whole) {
            return Some(only);
        }
        if let (Some(field), [(position, _)]) = (&node.field, &mut items[..]) {
            let &Declared::Field(index) = self.declared.get(field.id.as_str())? else {
                return None;
            };
            *position = index;
        }
        items.retain(|(_, item)| !matches!(item.kind, E::Zero));
        Some(Expression { kind: E::List(items), ty: ty.clone(), span: span.clone() })
    }
}

fn dereference(pointer: Expression, span: &Span) -> Option<Expression> {
    let ty = pointer.ty.pointee()?.clone();
    Some(Expression { kind: E::Deref(Box::new(pointer)), ty, span: span.clone() })
}

fn cast(how: &str, inner: Expression, ty: &CType, span: &Span) -> Option<Expression> {
    let (ty, kind) = match how {
        "LValueToRValue" => (inner.ty.clone(), E::Load(Box::new(inner))),
        "ArrayToPointerDecay" => {
            (inner.ty.as_array()?.0.within(&inner.ty).pointer(), E::Decay(Box::new(inner)))
        }
        "FunctionToPointerDecay" | "BuiltinFnToFnPtr" => (
            if inner.ty.is_function() { inner.ty.pointer() } else { ty.clone() },
            E::AddressOf(Box::new(inner)),
        ),
        "NullToPointer" => (ty.clone(), E::Zero),
        "NoOp" | "AtomicToNonAtomic" | "NonAtomicToAtomic" if ty.is_aggregate() => {
            return Some(inner);
        }
        // What an allocator's result is cast to is the type of the memory it allocates.
        "BitCast"
            if matches!(inner.kind, E::Call(..))
                && inner.ty.pointee().is_some_and(CType::is_void) =>
        {
            (ty.clone(), inner.kind)
        }
        _ if ty.is_aggregate() => return None,
        _ => (ty.clone(), E::Cast(Box::new(inner))),
    };
    Some(Expression { kind, ty, span: span.clone() })
}

fn unary(node: &Node, inner: Expression, ty: &CType, span: &Span) -> Option<Expression> {
    let (ty, kind) = match node.opcode.as_str() {
        "+" | "__extension__" => return Some(inner),
        "*" => return dereference(inner, span),
        "&" => (inner.ty.pointer(), E::AddressOf(Box::new(inner))),
        "-" => (ty.clone(), E::Unary(Unary::Negate, Box::new(inner))),
        "~" => (ty.clone(), E::Unary(Unary::Complement, Box::new(inner))),
        "!" => (ty.clone(), E::Unary(Unary::Not, Box::new(inner))),
        step @ ("++" | "--") => {
            let promoted = inner.ty.is_integer() && inner.ty.size() < Some(4);
            let through = if promoted { CType::int() } else { inner.ty.clone() };
            let one =
                Expression { kind: E::Integer(1.into()), ty: CType::int(), span: span.clone() };
            let operator = if step == "++" { Binary::Add } else { Binary::Subtract };
            (
                inner.ty.clone(),
                E::Update {
                    operator,
                    operands: Box::new([inner, one]),
                    through,
                    postfix: node.is_postfix,
                },
            )
        }
        _ => return None,
    };
    Some(Expression { kind, ty, span: span.clone() })
}

fn binary(
    opcode: &str,
    operands: Box<[Expression; 2]>,
    through: Option<CType>,
    ty: &CType,
    span: &Span,
) -> Option<Expression> {
    let left = operands[0].ty.clone();
    let (ty, kind) = match (opcode, through) {
        (_, Some(through)) => {
            let operator = operator(opcode.strip_suffix('=')?)?;
            (left, E::Update { operator, operands, through, postfix: false })
        }
        ("=", _) => (left, E::Assign(operands)),
        ("&&" | "||", _) => (ty.clone(), E::Logical(opcode == "&&", operands)),
        (",", _) => {
            let [first, value] = *operands;
            let first =
                Statement { span: first.span.clone(), kind: StatementKind::Evaluate(first) };
            (value.ty.clone(), E::After(Box::new(first), Box::new(value)))
        }
        _ => {
            let moves_left = ty.pointee().is_some() && left.pointee().is_some();
            (if moves_left { left } else { ty.clone() }, E::Binary(operator(opcode)?, operands))
        }
    };
    Some(Expression { kind, ty, span: span.clone() })
}

fn operator(opcode: &str) -> Option<Binary> {
    Some(match opcode {
        "+" => Binary::Add,
        "-" => Binary::Subtract,
        "*" => Binary::Multiply,
        "/" => Binary::Divide,
        "%" => Binary::Remainder,
        "<<" => Binary::ShiftLeft,
        ">>" => Binary::ShiftRight,
        "&" => Binary::And,
        "|" => Binary::Or,
        "^" => Binary::Xor,
        "==" => Binary::Equal,
        "!=" => Binary::Unequal,
        "<" => Binary::Less,
        "<=" => Binary::LessOrEqual,
        ">" => Binary::Greater,
        ">=" => Binary::GreaterOrEqual,
        _ => return None,
    })
}

/// The bytes of a narrow string literal as clang prints it: ASCII, with three-digit octal escapes.
fn unescape(literal: &str) -> Option<Vec<u8>> {
    let quoted = literal.strip_prefix("u8").unwrap_or(literal);
    let mut rest = quoted.strip_prefix('"')?.strip_suffix('"')?.bytes();
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        bytes.push(match (byte == b'\\').then(|| rest.next()).flatten() {
            None => byte,
            Some(first @ b'0'..=b'3') => {
                u8::from_str_radix(str::from_utf8(&[first, rest.next()?, rest.next()?]).ok()?, 8)
                    .ok()?
            }
            Some(quoted @ (b'\\' | b'"')) => quoted,
            Some(letter) => 7 + b"abtnvfr".iter().position(|&known| known == letter)? as u8,
        });
    }
    Some(bytes)
}
