//! Dicts that are used as records: what is stored under a string is found under no other.

use super::Solver;
use super::rules::Rule;
use crate::front::python::summary::facts::Fact;
use crate::front::python::summary::graph::Edge;
use crate::front::python::summary::objects::*;

impl Solver<'_> {
    /// What a mapping may have under the keys.
    pub(super) fn find_under(&mut self, at: At, map: Ref, keys: Option<NodeId>, to: NodeId) {
        match keys.filter(|_| self.s.is_record(map.object())) {
            Some(keys) => {
                self.flow_out(map, Field::Anywhere, to);
                self.watch_with(keys, at, Rule::FindUnder(to), map);
            }
            None => self.flow_out(map, Field::Items, to),
        }
    }

    pub(super) fn find_under_key(&mut self, map: Ref, key: Ref, to: NodeId) {
        let field = self.entry_for(key).unwrap_or(Field::Items);
        let from = self.field(map.object(), field);
        if self.watched.insert((from, if map.is_new() { Edge::Copy(to) } else { Edge::Age(to) })) {
            self.flow_out(map, field, to);
        }
    }

    pub(super) fn put(&mut self, at: At, map: Ref, keys: Option<NodeId>, value: NodeId) {
        keys.into_iter().for_each(|keys| self.flow_in(keys, map, Field::Keys));
        match keys.filter(|_| self.s.is_record(map.object())) {
            Some(keys) => {
                self.note(at, Fact::Writes(map, Field::Items, Some(value)));
                self.watch_with(keys, at, Rule::PutUnder(value), map);
            }
            None => self.write(at, map, Field::Items, Some(value)),
        }
    }

    pub(super) fn put_under_key(&mut self, map: Ref, key: Ref, value: NodeId) {
        let to = self.field(map.object(), self.entry_for(key).unwrap_or(Field::Anywhere));
        if self.watched.insert((value, Edge::Copy(to))) {
            self.flow(value, to);
        }
    }

    fn entry_for(&self, key: Ref) -> Option<Field> {
        let Object::Text(name) = self.s[key] else { return None };
        Some(Field::Keyword(name))
    }
}
