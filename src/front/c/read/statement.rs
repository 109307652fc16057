//! Reads statements.

use std::sync::Arc;

use super::dump::Node;
use super::{Declared, Reader};
use crate::front::c::syntax::{Expression, ExpressionKind, Label, Part, Statement, StatementKind};
use crate::front::c::types::{CType, Kind};
use crate::source::Span;

impl<'a> Reader<'a> {
    pub(super) fn statement(&mut self, node: &'a Node) -> Statement {
        let span = self.span(node);
        let parts: Vec<&Node> = node.children().collect();
        let kind = match (node.kind.as_str(), &parts[..]) {
            ("NullStmt", _) => StatementKind::Sequence(Vec::new()),
            ("AttributedStmt", [.., inner]) => return self.statement(inner),
            ("CompoundStmt", items) => {
                self.types.enter();
                let items = items.iter().map(|item| self.statement(item)).collect();
                self.types.leave();
                sequence(items)
            }
            ("DeclStmt", items) => {
                sequence(items.iter().filter_map(|item| self.declaration(item)).collect())
            }
            ("IfStmt", [test, then, otherwise @ ..]) => StatementKind::If(
                self.expression(test),
                Box::new(self.statement(then)),
                otherwise.first().map(|node| Box::new(self.statement(node))),
            ),
            ("WhileStmt", [test, body]) => self.repetition(test, true, None, body),
            ("DoStmt", [body, test]) => self.repetition(test, false, None, body),
            ("ForStmt", [start, _, test, step, body]) => {
                let start = (!start.kind.is_empty()).then(|| self.statement(start));
                let kind = self.repetition(test, true, Some(step), body);
                sequence(
                    start.into_iter().chain([Statement { kind, span: span.clone() }]).collect(),
                )
            }
            ("SwitchStmt", [value, body]) => {
                StatementKind::Switch(self.expression(value), flatten(vec![self.statement(body)]))
            }
            ("CaseStmt", [low, high @ .., next]) => {
                let label = Label::Case(
                    self.expression(low),
                    high.first().map(|high| self.expression(high)),
                );
                self.labelled(label, next, &span)
            }
            ("DefaultStmt", [next]) => self.labelled(Label::Default, next, &span),
            ("LabelStmt", [next]) => {
                self.labelled(Label::Named(node.decl_id.as_str().into()), next, &span)
            }
            ("GotoStmt", _) => StatementKind::Goto(node.target_label_decl_id.as_str().into()),
            ("BreakStmt", _) => StatementKind::Break,
            ("ContinueStmt", _) => StatementKind::Continue,
            ("ReturnStmt", value) => {
                StatementKind::Return(value.first().map(|value| self.expression(value)))
            }
            ("GCCAsmStmt", operands) if !node.has("AddrLabelExpr") => {
                let mut named = self.named_in_assembly(&span);
                named.extend(operands.iter().map(|operand| self.expression(operand)));
                let kind = ExpressionKind::Unsupported("inline assembly".into(), named);
                StatementKind::Evaluate(Expression {
                    kind,
                    ty: CType::new(Kind::Void),
                    span: span.clone(),
                })
            }
            (kind, parts) if kind.ends_with("Stmt") => {
                self.obstruct(
                    if kind == "IndirectGotoStmt" { "a computed `goto`" } else { kind },
                    &span,
                );
                sequence(parts.iter().map(|part| self.statement(part)).collect())
            }
            _ => StatementKind::Evaluate(self.expression(node)),
        };
        Statement { kind, span }
    }

    pub(super) fn obstruct(&mut self, what: &str, span: &Span) {
        self.body.obstacle.get_or_insert_with(|| (what.to_owned(), span.clone()));
    }

    fn repetition(
        &mut self,
        test: &'a Node,
        test_first: bool,
        step: Option<&'a Node>,
        body: &'a Node,
    ) -> StatementKind {
        let mut present = |node: &'a Node| (!node.kind.is_empty()).then(|| self.expression(node));
        let (test, step) = (present(test), step.and_then(present));
        StatementKind::Loop { test, test_first, step, body: Box::new(self.statement(body)) }
    }

    fn labelled(&mut self, label: Label, next: &'a Node, span: &Span) -> StatementKind {
        sequence(vec![
            Statement { kind: StatementKind::Label(label), span: span.clone() },
            self.statement(next),
        ])
    }

    fn declaration(&mut self, node: &'a Node) -> Option<Statement> {
        let span = self.span(node);
        self.note_array_lengths(&node.ty, &span);
        match (node.kind.as_str(), node.storage_class.as_str()) {
            ("VarDecl", "static") => {
                self.static_variable(node, self.private_name(&node.name), false)
            }
            ("VarDecl", "extern") => self.static_variable(node, node.name.as_str().into(), true),
            ("VarDecl", _) => {
                if node.has("CleanupAttr") {
                    self.note_cleanup(&span);
                }
                let ty = self.variable_type(node);
                let index = self.add_local(&node.name, ty, !node.init.is_empty());
                self.declared.insert(&node.id, Declared::Local(index));
                let value = node.children().next_back().filter(|_| !node.init.is_empty());
                let kind = StatementKind::Declare(index, value.map(|value| self.expression(value)));
                return Some(Statement { kind, span });
            }
            _ => self.type_declaration(node),
        }
        None
    }
}

pub(super) fn sequence(items: Vec<Statement>) -> StatementKind {
    StatementKind::Sequence(flatten(items))
}

fn flatten(items: Vec<Statement>) -> Vec<Statement> {
    let spliced = items.into_iter().flat_map(|item| match item.kind {
        StatementKind::Sequence(inner) => inner,
        _ => vec![item],
    });
    spliced.collect()
}

/// A `goto` or `case` that enters a branch or loop from outside.
pub(super) fn unstructured_jump(body: &Statement) -> Option<(String, Span)> {
    let is_case = |item: &&Statement| {
        matches!(item.kind, StatementKind::Label(Label::Case(..) | Label::Default))
    };
    let jumps_to = |root: &Statement, name: &Arc<str>| {
        let all = Part::Statement(root).statements();
        all.filter(|item| matches!(&item.kind, StatementKind::Goto(label) if label == name)).count()
    };
    for list in Part::Statement(body).statements() {
        let (StatementKind::Sequence(items) | StatementKind::Switch(_, items)) = &list.kind else {
            continue;
        };
        if let (StatementKind::Sequence(_), Some(case)) = (&list.kind, items.iter().find(is_case)) {
            return Some(("a `case` inside a branch or loop".into(), case.span.clone()));
        }
        for item in items {
            if let StatementKind::Label(Label::Named(name)) = &item.kind
                && jumps_to(list, name) != jumps_to(body, name)
            {
                return Some(("a `goto` into a branch or loop".into(), item.span.clone()));
            }
        }
    }
    None
}
