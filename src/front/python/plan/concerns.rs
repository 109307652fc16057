//! What a proof would rest on, and what rules one out.

use super::*;
use crate::front::python::known::{self, Effect, Outside};
use crate::front::python::syntax::is_public;
use crate::verdict::{Assumption, Condition, ConditionKind, Reason};

/// So many fields are named in an assumption.
const MAX_NAMED: usize = 6;

#[derive(Clone, Default)]
pub struct Concerns {
    pub assumptions: Vec<Assumption>,
    pub conditions: Vec<Condition>,
    /// Why there can be no proof. Of several, the first of the most telling cause.
    pub doubt: Option<(Cause, Reason)>,
    pub shared: Option<Shared>,
}

/// A container of the state that clients can edit.
#[derive(Clone)]
pub struct Shared {
    pub reason: Reason,
    /// The driver that returns it.
    pub through: BodyId,
    pub class: Name,
    pub is_whole: bool,
    /// It is a cache that a changed copy of the receiver shares, so that no client need edit it.
    pub is_copy: bool,
}

impl Concerns {
    pub fn add_doubt(&mut self, cause: Cause, reason: Reason) {
        if self.doubt.as_ref().is_none_or(|(known, _)| cause < *known) {
            self.doubt = Some((cause, reason));
        }
    }

    pub fn add_condition(&mut self, new: Condition) {
        if !self
            .conditions
            .iter()
            .any(|known| known.kind == new.kind && known.subject == new.subject)
        {
            self.conditions.push(new);
        }
    }

    pub fn rely_on(&mut self, assumption: Assumption) {
        if !self.assumptions.iter().any(|known| known.message == assumption.message) {
            self.assumptions.push(assumption);
        }
    }

    pub fn assume_plain_arguments(&mut self) {
        let message = "arguments without a concrete type are immutable, their operations are deterministic, \
            and equal values computed from them are the same (no mix of `1`, `1.0` and `True`)";
        self.assume("plain-arguments", message);
    }

    pub fn assume(&mut self, code: &'static str, message: impl Into<String>) {
        self.rely_on(Assumption { code, message: message.into() });
    }
}

impl Plan<'_> {
    pub(super) fn condition(
        &mut self,
        kind: ConditionKind,
        subject: String,
        message: String,
        at: At,
    ) {
        let span = self.span_of(at);
        self.concerns.add_condition(Condition { kind, subject, message, span });
    }

    /// The user's word, in the target's module or where it is used, that it is deterministic.
    fn declared(&self, at: At, name: &str) -> Option<Assumption> {
        let sources = [self.module, self.s[at.0].module].map(|it| self.s[it].source.as_ref());
        let mut found =
            sources.into_iter().flatten().filter_map(|it| it.declarations.deterministic(name));
        found.next().map(|declaration| declaration.assumption())
    }

    /// What the fact reads, if no two histories can be said to agree on it.
    pub fn volatile_source(&self, at: At, fact: Fact) -> Option<&'static str> {
        match fact {
            Fact::Outside(name) if self.declared(at, name).is_none() => {
                Some(outside(name)).filter(|it| !it.may_stand_still()).map(Outside::phrase)
            }
            Fact::Address => Some("where an object is in memory"),
            Fact::Identifies(object) if self.footprint.fickle.contains(&object) => {
                Some("whether two equal objects are one object")
            }
            _ => None,
        }
    }

    pub fn volatile_reason(&self, at: At, fact: Fact) -> Reason {
        let (what, source) = (self.excerpt(at), self.volatile_source(at, fact).unwrap_or_default());
        match fact {
            Fact::Outside(name) => Cause::Volatile
                .because(format!("`{what}` reads {source}"), &self.span_of(at))
                .with_subject(name),
            _ => {
                Cause::Identity.because(format!("`{what}` depends on {source}"), &self.span_of(at))
            }
        }
    }

    /// Notes what it takes to count an operation with this fact as a function of its inputs.
    pub(super) fn grant(&mut self, at: At, fact: Fact) {
        if let Fact::Outside(name) | Fact::Foreign(name) = fact
            && let Some(assumption) = self.declared(at, name)
        {
            return self.concerns.rely_on(assumption);
        }
        match fact {
            Fact::Outside(name) if outside(name).may_stand_still() => {
                self.check_own_outside_writes(name, at);
                let source = outside(name).phrase();
                let message = format!(
                    "{source}, which `{}` reads, is the same in both histories",
                    self.excerpt(at)
                );
                self.condition(ConditionKind::Unchanged, source.to_owned(), message, at);
            }
            Fact::Foreign(name) => {
                let message = format!("`{name}`, which has no source here, is deterministic");
                self.condition(ConditionKind::Deterministic, name.to_owned(), message, at);
            }
            Fact::CallsClient => {
                let call = self.excerpt(at);
                let callee = call.split('(').next().unwrap_or(&call).to_owned();
                let message = format!("`{callee}`, which the client supplies, is deterministic");
                self.condition(ConditionKind::Deterministic, callee, message, at);
            }
            Fact::ReadsClient => {
                let part = self.excerpt(at);
                let message =
                    format!("`{part}`, of a client's object, is the same in both histories");
                self.condition(ConditionKind::Unchanged, part, message, at);
            }
            Fact::Trusts(function) => self
                .s
                .trust(function)
                .into_iter()
                .for_each(|it| self.concerns.rely_on(it.assumption())),
            Fact::Unresolved => {
                let message = format!("obspure cannot tell what `{}` works on", self.excerpt(at));
                self.doubt(Cause::Unresolved, at, message);
            }
            Fact::Stray => self.note_stray(at),
            Fact::Unseen => {
                let message = format!("`{}` leads to too much code", self.excerpt(at));
                self.doubt(Cause::TooLarge, at, message);
            }
            Fact::Reflects(what) => {
                let message = format!(
                    "`{}` reaches names that the source does not spell out",
                    self.excerpt(at)
                );
                let reason =
                    Cause::Reflection.because(message, &self.span_of(at)).with_subject(what);
                self.concerns.add_doubt(Cause::Reflection, reason);
            }
            Fact::Unsupported(what) => {
                let reason = Cause::Unsupported
                    .because(format!("obspure does not model {what}"), &self.span_of(at));
                self.concerns.add_doubt(Cause::Unsupported, reason.with_subject(what));
            }
            // The model has these, or a later stage of the plan deals with them.
            Fact::Outside(_) | Fact::Address | Fact::Identifies(_) | Fact::TestsType => {}
            Fact::Calls(_) | Fact::Starts(_) | Fact::Suspends | Fact::Hands(..) => {}
            Fact::Reads(..)
            | Fact::Writes(..)
            | Fact::Consults(_)
            | Fact::Clears(_)
            | Fact::Copies(_) => {}
        }
    }

    pub(super) fn list_assumptions(&mut self) {
        let s = self.s;
        let is_public_field = |place: &&Place| match (s[place.0], place.1) {
            (Object::Instance(class, _), Field::Attribute(name)) => {
                is_public(name)
                    && !s[class].is_frozen
                    && s[class].kind != ClassKind::Record
                    && !s.is_model(s[class].module)
                    && s.is_exposed(place.0, Exposure::Seen)
                    && !s.held(**place).is_empty()
                    && !self.footprint.writes.contains(*place)
            }
            _ => false,
        };
        let fields: Set<String> = self
            .footprint
            .reads
            .keys()
            .filter(is_public_field)
            .map(|&it| format!("`{}`", self.name(it)))
            .collect();
        let named = fields.iter().take(MAX_NAMED).cloned().collect::<Vec<_>>().join(", ");
        let what = match fields.len() {
            _ if s.public_fields => "no private variable or field".to_owned(),
            0 => "no module variable or field".to_owned(),
            count if count <= MAX_NAMED => format!("no module variable or field (such as {named})"),
            count => format!(
                "no module variable or field (such as {named} and {} more)",
                count - MAX_NAMED
            ),
        };
        let message = format!(
            "clients assign or edit {what}, patch nothing, and override no method out of sight"
        );
        self.concerns.assume("private-state", message);
        for &Place(object, field) in self.footprint.reads.keys() {
            let fields = s.class_of(object).into_iter().flat_map(|class| &s[class].fields);
            for hidden in fields.filter(|it| {
                field == Field::Attribute(it.name) && it.default.is_some() && !is_public(it.name)
            }) {
                self.concerns
                    .assume("argument-types", format!("`{}` keeps its default", hidden.name));
            }
        }
        if self.values().any(|it| matches!(s[it], Object::Plain(_))) {
            self.concerns.assume_plain_arguments();
        }
        let classes = self.footprint.reads.keys().filter_map(|it| s.class_of(it.0));
        for module in classes.filter_map(|it| s.library_base(it)).collect::<Set<_>>() {
            self.assume_model(module);
        }
        for body in self.footprint.bodies.clone() {
            self.assume_of_body(body);
        }
    }

    fn assume_model(&mut self, module: ModuleId) {
        let name = self.s.source(module).name;
        self.concerns
            .assume("library-model", format!("`{name}` behaves as obspure's model of it does"));
    }

    fn assume_of_body(&mut self, body: BodyId) {
        let (s, module) = (self.s, self.s[body].module);
        let Some(code) = &s[body].code else { return };
        if s.is_model(module) {
            self.assume_model(module);
        }
        let is_abstract_class = |item: &Ref| matches!(s[*item], Object::Known(name) if name.starts_with("collections.abc.") || name.starts_with("numbers."));
        let depends_on_interpreter = |id: OpId| match code[id].kind {
            OpKind::Method(name, _) => matches!(name, "encode" | "decode"),
            OpKind::Call(_) => s.operands(At(body, id)).iter().any(is_abstract_class),
            _ => false,
        };
        if code.ids().any(depends_on_interpreter) {
            self.concerns.assume("same-interpreter", "clients change no codec or ABC registration");
        }
    }
}

pub(super) fn outside(row: Name) -> Outside {
    match known::lookup(row).map(|row| row.effect) {
        Some(Effect::ReadsOutside(source)) => source,
        _ => Outside::Process,
    }
}
