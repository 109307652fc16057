//! Operations that are not spelled out: deterministic ones, and those of which nothing is known.
//!
//! A doubt in the target rules out a proof. The operation is still lowered, as if deterministic,
//! so that a fault elsewhere in the function can be found. In a sibling it is a free choice.

use super::flow::Leaving;
use super::shape::{Kind, Shape, Tag};
use super::state::{Content, Val};
use super::world::{DoubtId, ELEMENTS, SiteClass, VALUES};
use super::{Flow, Lowering, Mode};
use crate::front::python::syntax::Name;
use crate::front::python::term::{self, Carrier, Form};
use crate::ir::{Expr, StmtKind, Type, Var};
use crate::verdict::Reason;

/// A constant expression up to this size is kept as it is, so that it can be an initial value.
const MAX_CONSTANT_NODES: usize = 48;
/// Once there can be no proof, the search for a fault is kept short.
const FUEL_AFTER_DOUBT: usize = 4_000;

impl Lowering<'_> {
    /// The result of the deterministic operation `name`.
    pub fn compute(&mut self, name: &str, args: &[Expr], shape: Shape) -> Val {
        let term = self.computed_term(name, args, &shape);
        self.value(term, shape)
    }

    pub fn computed_term(&mut self, name: &str, args: &[Expr], shape: &Shape) -> Expr {
        let label = match shape.only() {
            Some(Kind::None) => return term::none(),
            Some(kind) if kind.is_named() => return self.world.named(kind.clone()).term,
            Some(Kind::Compound(tag, parts)) => {
                let part =
                    |(index, shape)| self.computed_term(&format!("{name}[{index}]"), args, shape);
                let parts = parts.iter().enumerate().map(part).collect();
                return super::state::compound_term(self.world.tag_label(tag).as_deref(), parts);
            }
            Some(Kind::Value(class)) if !matches!(*class, "" | "type" | "tuple") => {
                Some((*class).into())
            }
            Some(&Kind::Object { site, .. }) => match self.world.site(site).class {
                SiteClass::Builtin("tuple" | "") => None,
                _ => Some(self.world.site_label(site)),
            },
            _ => None,
        };
        let carrier = shape.carrier();
        let mut raw = term::apply(name, args, carrier.ty());
        let may_be_none = shape.any(|k| matches!(k, Kind::None | Kind::Unbound) || k.is_untyped());
        if carrier == Carrier::Any && label.is_none() && !may_be_none {
            let is_missing = Form::None.holds(&raw).or(&Form::Unbound.holds(&raw));
            raw = is_missing.ite(&Form::Nil.of([]), &raw);
        }
        let term = carrier.wrap(self.settled(name, raw));
        label.map_or(term.clone(), |label| term::boxed(&label, term))
    }

    /// A variable for the value, unless it is a small constant.
    pub fn settled(&mut self, name: &str, value: Expr) -> Expr {
        let is_variable = |arg: &Expr| arg.as_var().is_some();
        if !value.args().iter().any(is_variable) {
            let nodes = Expr::nodes([&value]);
            if nodes.len() <= MAX_CONSTANT_NODES && !nodes.into_iter().any(is_variable) {
                return value;
            }
        }
        let word = name.rsplit(|c: char| !c.is_alphanumeric() && c != '_').find(|w| !w.is_empty());
        self.temporary(word.unwrap_or("value"), value)
    }

    /// The operation `name` raises some exception for some arguments.
    pub fn may_raise(&mut self, name: &str, args: &[Expr]) -> Option<()> {
        if self.now.mode.runs_once() && self.now.jumps[Leaving::Raise as usize].is_none() {
            return Some(());
        }
        let raises = term::test(&format!("{name}.raises"), args);
        self.raise_if(&raises, |_| unknown_error(term::opaque(&format!("{name}.error"), args)))
    }

    pub fn error(&self, class: Name) -> Val {
        error_of(self.world.named(Kind::Known(class)), Form::Nil.of([]))
    }

    pub fn throw(&mut self, class: Name) -> Flow {
        let error = self.error(class);
        self.leave(Leaving::Raise, error)
    }

    pub fn throw_if(&mut self, condition: &Expr, class: Name) -> Option<()> {
        self.raise_if(condition, |this| this.error(class))
    }

    pub fn havoc(&mut self, ty: Type) -> Expr {
        let var = Var::local("unknown", ty);
        self.now.effects.chooses = true;
        self.emit(StmtKind::Havoc(var.clone()));
        var.expr()
    }

    pub fn any_value(&mut self, shape: Shape) -> Val {
        let term = self.havoc(shape.carrier().ty());
        self.value(shape.carrier().wrap(term), shape)
    }

    pub fn reason(&self, code: &'static str, message: impl Into<String>) -> Reason {
        Reason::new(code, message, &self.span())
    }

    pub fn doubt_id(&mut self, reason: Reason) -> DoubtId {
        let next = DoubtId(self.world.doubts.len());
        let id = *self.world.doubt_ids.entry((self.here, reason.message.clone())).or_insert(next);
        if id == next {
            self.world.doubts.push(reason);
        }
        id
    }

    pub fn doubt(&mut self, code: &'static str, message: &str) -> DoubtId {
        let doubt = self.doubt_id(self.reason(code, message).with_subject(message));
        self.have_doubt(doubt)
    }

    pub fn have_doubt(&mut self, doubt: DoubtId) -> DoubtId {
        if self.now.mode == Mode::Target && self.round.constructing == 0 {
            self.fuel = self.fuel.min(FUEL_AFTER_DOUBT);
        }
        self.now.effects.doubt.get_or_insert(doubt);
        doubt
    }

    /// Rules out a proof, even from a sibling.
    pub fn rule_out(&mut self, reason: Reason) {
        let doubt = self.doubt_id(reason);
        self.round.blocked.get_or_insert(doubt);
    }

    pub fn unsupported(&mut self, construct: &str, operands: &[&Val]) -> Flow {
        let reason = self.reason("unsupported", format!("obspure does not model {construct}"));
        let doubt = self.doubt_id(reason.with_subject(construct));
        self.unknown(doubt, operands)
    }

    /// An operation that may do anything to its operands.
    pub fn unknown(&mut self, doubt: DoubtId, operands: &[&Val]) -> Flow {
        operands.iter().for_each(|operand| self.escape(operand, doubt));
        self.unknown_result(doubt, operands)
    }

    /// An operation that leaves its operands alone, and may give anything.
    pub fn unknown_result(&mut self, doubt: DoubtId, operands: &[&Val]) -> Flow {
        self.have_doubt(doubt);
        let super::Position(module, start, end) = self.here;
        let name = format!("unknown#{}.{start}.{end}", module.0);
        let args = match self.now.mode {
            Mode::Target => operands.iter().map(|operand| self.term(operand)).collect(),
            _ => vec![self.havoc(Type::Int)],
        };
        let outer = self.now.state.doubt.replace(doubt);
        self.may_raise(&name, &args)?;
        self.now.state.doubt = outer;
        Some(self.compute(&name, &args, Kind::Unknown(doubt).into()))
    }

    fn escape(&mut self, val: &Val, doubt: DoubtId) {
        self.escape_namespaces(val);
        if self.now.mode == Mode::Target || !val.shape.is_mutable() {
            return;
        }
        let is_instance = |kind: &Kind| match kind {
            Kind::Compound(Tag::Bound, parts) => {
                parts[1].all(|object| self.world.class_of(object).is_some())
            }
            _ => self.world.class_of(kind).is_some(),
        };
        if self.now.mode == Mode::Construct && val.shape.all(is_instance) {
            // Code that is handed the new object can do no more to it than a client can.
            return;
        }
        if let Some(name) = self.state_in(val).filter(|_| self.now.mode == Mode::Sibling) {
            let cause = &self.world.doubts[doubt.0];
            let message =
                format!("`{name}` is handed to code that may change it: {}", cause.message);
            return self.rule_out(Reason { message, span: self.span(), ..cause.clone() });
        }
        for site in self.changeable_sites(&val.shape) {
            self.grow(site, ELEMENTS, &Kind::Unknown(doubt).into());
            self.grow(site, VALUES, &Kind::Unknown(doubt).into());
        }
        if val.shape.any(|kind| matches!(kind, Kind::Object { stored: false, .. })) {
            let local = val.narrowed(|kind| matches!(kind, Kind::Object { stored: false, .. }));
            let anything = self.havoc(Carrier::Any.ty());
            self.mutate(&local, Content::Term(anything));
        }
    }

    /// A doubt about the value or anything in it.
    pub fn deep_doubt(&mut self, shape: &Shape) -> Option<DoubtId> {
        if !shape.is_mutable() && shape.all(|kind| kind.parts().is_empty()) {
            return shape.doubt();
        }
        let kinds = self.reach(shape);
        let doubt = kinds.iter().find_map(Kind::doubt);
        if doubt.is_some() || self.now.mode != Mode::Construct {
            return doubt;
        }
        let sites = kinds.iter().filter_map(Kind::site).collect();
        let slot = self.slots_with(&sites).into_iter().find(|&slot| self.is_state(slot));
        let is_stored = kinds.iter().any(|kind| matches!(kind, Kind::Object { stored: true, .. }));
        slot.filter(|_| is_stored).map(|slot| self.constructor_reads(slot))
    }

    /// Passes the doubts about `inputs` on to `result`, where it outlives the code that made it.
    pub fn derived(&mut self, mut result: Val, inputs: &[&Val]) -> Val {
        if self.now.mode.runs_once()
            && let Some(doubt) = inputs.iter().find_map(|input| self.deep_doubt(&input.shape))
        {
            result.shape = result.shape.with(Kind::Unknown(doubt));
        }
        result
    }
}

pub fn error_of(class: Val, given: Expr) -> Val {
    let shape = Shape::compound(Tag::Error, [class.shape, Kind::ANY.into()]);
    Val::new(term::tuple([class.term, given]), shape)
}

/// An exception whose class is as abstract as `term`.
pub fn unknown_error(term: Expr) -> Val {
    error_of(Val::new(term::boxed("error", term), Kind::ANY), Form::Nil.of([]))
}
