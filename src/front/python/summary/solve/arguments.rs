//! The arguments of a call, and how they reach parameters.

use super::rules::Rule;
use super::{MAX_INDEX, Shared, Solver};
use crate::front::python::code::{OpId, Slot};
use crate::front::python::summary::facts::Args;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Name, Passing};

/// Where a body takes its arguments.
struct Formals {
    /// The nodes of those that can be passed by position.
    ordered: Vec<NodeId>,
    /// Those that can be passed by name, with their positions.
    named: Vec<(Name, usize, NodeId)>,
    rest: Option<Ref>,
    keywords: Option<Ref>,
}

impl Solver<'_> {
    pub(super) fn arguments(&mut self, at: At, slots: &[Slot], nodes: &[NodeId]) -> ArgsId {
        let mut args = Args::default();
        for (slot, &node) in slots.iter().zip(nodes) {
            match slot {
                Slot::Keyword(name) => args.keywords.push((name, node)),
                Slot::DoubleStar => args.mappings.push(node),
                Slot::Position if args.star.is_none() => args.positional.push(node),
                Slot::Star if args.star.is_none() => args.star = Some(node),
                Slot::Position | Slot::Star => {
                    let values = if *slot == Slot::Star { self.elements(at, node) } else { node };
                    let loose = *args.loose.get_or_insert_with(|| self.node());
                    self.flow(values, loose);
                }
            }
        }
        self.args(args)
    }

    /// The values that are not known by position or name.
    pub(super) fn unplaced(&mut self, at: At, id: ArgsId) -> Option<NodeId> {
        let args = self.s.args[id.index()].clone();
        if args.is_closed() {
            return None;
        }
        let (all, is_new) = self.shared(Shared::Scratch(at, NodeId(id.0), 2));
        if is_new {
            let mut parts = Vec::from_iter(args.loose);
            parts.extend(args.star.map(|star| self.elements(at, star)));
            parts.extend(args.mappings.iter().map(|&mapping| self.values(at, mapping)));
            parts.extend(args.is_open.then(|| self.only_of(Object::PLAIN)));
            parts.into_iter().for_each(|part| self.flow(part, all));
        }
        Some(all)
    }

    pub(super) fn all_arguments(&mut self, at: At, id: ArgsId) -> Vec<NodeId> {
        let unplaced = self.unplaced(at, id);
        let args = &self.s.args[id.index()];
        let keywords = args.keywords.iter().map(|(_, node)| *node);
        args.positional.iter().copied().chain(keywords).chain(unplaced).collect()
    }

    /// How the arguments are passed, without their values.
    pub(super) fn form_of(&mut self, id: ArgsId) -> ArgsId {
        let (args, none) = (&self.s[id], self.discarded());
        self.args(Args {
            positional: vec![none; args.positional.len()],
            keywords: args.keywords.iter().map(|it| (it.0, none)).collect(),
            loose: (!args.is_closed()).then_some(none),
            ..Args::default()
        })
    }

    /// Arguments of that form. The values are in the order of `all_arguments`.
    pub(super) fn in_form(&mut self, form: ArgsId, values: &[NodeId]) -> ArgsId {
        let mut args = self.s[form].clone();
        let named = args.keywords.iter_mut().map(|it| &mut it.1);
        let places = args.positional.iter_mut().chain(named).chain(&mut args.loose);
        places.zip(values).for_each(|(place, &value)| *place = value);
        if let Some(loose) = args.loose {
            let mapping = self.make(Object::Container("dict", super::CLIENT, Sort::Given(loose.0)));
            self.flow_in(loose, mapping, Field::Items);
            args.mappings.push(self.only(mapping));
        }
        self.args(args)
    }

    /// The argument at a position or with a name, if it may have been passed.
    pub(super) fn argument(
        &mut self,
        at: At,
        id: ArgsId,
        position: usize,
        name: &str,
    ) -> Option<NodeId> {
        let args = &self.s.args[id.index()];
        let placed = args.positional.get(position).copied().or(args.keyword(name));
        placed.or_else(|| self.unplaced(at, id))
    }

    /// Makes the tuple of `*args` and the dict of `**kwargs`.
    pub(super) fn collect_extras(&mut self, body: BodyId) {
        let Some(scope) = self.s.scope_of(body).cloned() else { return };
        for (index, parameter) in scope.parameters.iter().enumerate() {
            if let Some(extras) = self.extras(body, index, parameter.passing) {
                self.add(self.s[body].nodes[index], extras);
                if parameter.passing == Passing::RestKeywords {
                    let keys = self.field(extras.object(), Field::Keys);
                    self.give(keys, Object::STR);
                }
            }
        }
    }

    fn extras(&mut self, body: BodyId, index: usize, passing: Passing) -> Option<Ref> {
        let class = match passing {
            Passing::Rest => "tuple",
            Passing::RestKeywords => "dict",
            Passing::Position | Passing::Either | Passing::Keyword => return None,
        };
        Some(self.make(Object::Container(class, At(body, OpId(index as u32)), Sort::Arguments)))
    }

    fn formals(&mut self, body: BodyId) -> Formals {
        let mut formals =
            Formals { ordered: Vec::new(), named: Vec::new(), rest: None, keywords: None };
        let Some(scope) = self.s.scope_of(body).cloned() else { return formals };
        for (index, parameter) in scope.parameters.iter().enumerate() {
            let node = self.s[body].nodes[index];
            match parameter.passing {
                Passing::Position => formals.ordered.push(node),
                Passing::Either => {
                    formals.ordered.push(node);
                    formals.named.push((parameter.name, index, node));
                }
                Passing::Keyword => formals.named.push((parameter.name, usize::MAX, node)),
                Passing::Rest => formals.rest = self.extras(body, index, Passing::Rest),
                Passing::RestKeywords => {
                    formals.keywords = self.extras(body, index, Passing::RestKeywords)
                }
            }
        }
        formals
    }

    fn formal_at(&mut self, formals: &Formals, position: usize) -> Option<NodeId> {
        formals.ordered.get(position).copied().or_else(|| {
            let index = (position - formals.ordered.len()).min(MAX_INDEX);
            Some(self.field(formals.rest?.object(), Field::Index(index as u8)))
        })
    }

    fn formal_named(&mut self, formals: &Formals, name: Name) -> Option<NodeId> {
        let named = formals.named.iter().find(|formal| formal.0 == name).map(|formal| formal.2);
        named.or_else(|| Some(self.field(formals.keywords?.object(), Field::Keyword(name))))
    }

    fn pass_anywhere(&mut self, formals: &Formals, start: usize, values: NodeId) {
        formals.ordered.iter().skip(start).for_each(|&formal| self.flow(values, formal));
        formals.rest.into_iter().for_each(|rest| self.flow_in(values, rest, Field::Anywhere));
    }

    pub(super) fn pass(&mut self, at: At, body: BodyId, id: ArgsId) {
        let (args, formals) = (self.s.args[id.index()].clone(), self.formals(body));
        let count = args.positional.len();
        for (position, &value) in args.positional.iter().enumerate() {
            if let Some(formal) = self.formal_at(&formals, position) {
                self.flow(value, formal);
            }
        }
        for &(name, value) in &args.keywords {
            if let Some(formal) = self.formal_named(&formals, name) {
                self.flow(value, formal);
            }
        }
        args.star.into_iter().for_each(|star| self.watch(star, at, Rule::Spread(body, count)));
        args.loose.into_iter().for_each(|loose| self.pass_anywhere(&formals, count, loose));
        args.mappings.iter().for_each(|&it| self.watch(it, at, Rule::SpreadKeywords(body, count)));
        if args.is_open {
            for (value, formal) in formals_with_values(self, body, count, &formals) {
                self.flow(value, formal);
            }
        } else if let Some(start) = self.first_extra_parameter(at, body, count) {
            let named = Formals { rest: None, keywords: None, ..formals };
            for (value, formal) in formals_with_values(self, body, start, &named) {
                self.flow(value, formal);
            }
        }
    }

    /// A wrapper may take other parameters than the definition that a driver calls it as.
    fn first_extra_parameter(&self, at: At, body: BodyId, count: usize) -> Option<usize> {
        let (driver, scope) = (self.s.driver(at.0)?, self.s.scope_of(body)?);
        let source = self.s.source(self.s[at.0].module);
        let own = &source.tree.scopes[source.definitions()[driver.definition].scope?];
        let bound = usize::from(
            self.s.is_method(self.s[at.0].module, source.definitions()[driver.definition].scope?),
        ) + usize::from(scope.name == "__call__");
        let is_short = scope.parameters.iter().all(|it| it.passing != Passing::Rest)
            && scope.parameters.len() < count;
        (!std::sync::Arc::ptr_eq(own, scope) && scope.name != "__get__").then_some(if is_short {
            bound
        } else {
            count
        })
    }

    pub(super) fn spread(&mut self, at: At, iterable: Ref, body: BodyId, start: usize) {
        let formals = self.formals(body);
        let loose = self.scratch(at, self.s[body].result, 3);
        self.pass_anywhere(&formals, start, loose);
        let Object::Container("tuple", _, sort) = self.s[iterable] else {
            return self.iterate(at, iterable, loose);
        };
        self.flow_out(iterable, Field::Anywhere, loose);
        let length = if let Sort::Tuple(length) = sort { length as usize } else { MAX_INDEX };
        for index in 0..length.min(MAX_INDEX) {
            if let Some(formal) = self.formal_at(&formals, start + index) {
                self.flow_out(iterable, Field::Index(index as u8), formal);
            }
        }
    }

    pub(super) fn spread_keywords(&mut self, at: At, mapping: Ref, body: BodyId, start: usize) {
        let formals = self.formals(body);
        let (loose, keys) = (self.scratch(at, self.s[body].result, 4), self.discarded());
        let named = formals.named.iter().filter(|formal| formal.1 >= start);
        named.clone().for_each(|formal| self.flow(loose, formal.2));
        formals.keywords.into_iter().for_each(|all| self.flow_in(loose, all, Field::Anywhere));
        if !matches!(self.s[mapping], Object::Container(_, _, Sort::Arguments)) {
            return self.entries(at, mapping, keys, loose);
        }
        self.note_read(at, mapping, Field::Items);
        self.flow_out(mapping, Field::Anywhere, loose);
        named.for_each(|formal| self.flow_out(mapping, Field::Keyword(formal.0), formal.2));
        if let Some(all) = formals.keywords {
            let others = self.field(all.object(), Field::Anywhere);
            self.flow_out(mapping, Field::Items, others);
        }
    }
}

/// What a client may pass for each parameter from `start` on, and where it goes.
fn formals_with_values(
    solver: &mut Solver,
    body: BodyId,
    start: usize,
    formals: &Formals,
) -> Vec<(NodeId, NodeId)> {
    let (module, Some(code)) = (solver.s[body].module, solver.s[body].code.clone()) else {
        return Vec::new();
    };
    let scope = std::sync::Arc::clone(&solver.s.source(module).tree.scopes[code.scope]);
    let mut pairs = Vec::new();
    for (index, parameter) in scope.parameters.iter().enumerate() {
        let extras = match parameter.passing {
            Passing::Rest if formals.rest.is_some() => formals.rest,
            Passing::RestKeywords if formals.keywords.is_some() => formals.keywords,
            Passing::Rest | Passing::RestKeywords => continue,
            Passing::Position | Passing::Either if index < start => continue,
            Passing::Position | Passing::Either | Passing::Keyword => None,
        };
        let formal = match extras {
            Some(extras) => solver.field(extras.object(), Field::Anywhere),
            None => solver.s[body].nodes[index],
        };
        pairs
            .extend(solver.client_argument(module, code.scope, index).map(|value| (value, formal)));
    }
    pairs
}
