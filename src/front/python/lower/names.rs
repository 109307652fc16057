//! What messages and invariants call the state.

use super::Lowering;
use super::shape::Kind;
use super::state::{Key, Owner};
use super::world::Holder;
use crate::front::python::syntax::ScopeKind;

impl Lowering<'_> {
    pub fn key_name(&self, Key(owner, name): &Key) -> String {
        match owner {
            Owner::Frame(frame) => {
                let scope = self.world.frame(*frame).scope;
                match self.world.scope(scope).kind {
                    ScopeKind::Module if scope.0.0 != 0 => {
                        format!("{}.{name}", self.world.module(scope.0).name)
                    }
                    _ => (*name).to_owned(),
                }
            }
            Owner::Named(_) if name.starts_with(super::calls::DEFAULT) => {
                name[super::calls::DEFAULT.len()..].to_owned()
            }
            Owner::Named(kind) if name.starts_with('.') => self.holder_name(kind),
            Owner::Named(kind) => format!("{}.{name}", self.holder_name(kind)),
            Owner::Entry(_) => (*name).to_owned(),
        }
    }

    /// What the source calls an object that import made.
    pub fn holder_name(&self, kind: &Kind) -> String {
        let function = match kind {
            Kind::Class(class) => return self.world.class(*class).name.to_owned(),
            Kind::Memo(memo) => self.world.memos[memo.0].function.only(),
            _ => None,
        };
        let holders = self.world.holders.get(kind).into_iter().flatten();
        let mut keys = holders.filter_map(|holder| match holder {
            Holder::Key(key) => Some(key),
            Holder::Container(_) => None,
        });
        match (function.unwrap_or(kind), keys.next()) {
            (Kind::Function(scope, _), None) => self.world.scope(*scope).name.to_owned(),
            (Kind::Object { .. }, Some(key)) => self.key_name(key),
            (_, Some(key)) => key.1.to_owned(),
            (_, None) => "an object".to_owned(),
        }
    }
}
