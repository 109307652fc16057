//! Calls of what the tables describe.

use super::Solver;
use super::protocols::{NUMBER, Protocol, Work};
use super::rules::Rule;
use crate::front::python::known::{self, Effect, Kind, Known, Parameters, Sharing};
use crate::front::python::summary::facts::*;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Name, intern};

/// How an argument is passed. A method's receiver is at position 0.
#[derive(Clone, Copy)]
enum Passed {
    At(usize),
    By(Name),
    Somehow,
}

impl Passed {
    fn is_among(self, parameters: &Parameters) -> bool {
        match self {
            Passed::At(position) => parameters.has_position(position),
            Passed::By(keyword) => parameters.has_keyword(keyword),
            Passed::Somehow => !parameters.is_empty(),
        }
    }
}

impl Solver<'_> {
    /// A builtin, or a dotted name of the table.
    pub(super) fn known_name(&mut self, at: At, name: Name, to: NodeId) {
        match known::lookup(name) {
            Some(row) if row.is_wildcard() && row.effect.reads_outside() => {
                self.give(to, Object::Resource(name))
            }
            Some(row) if row.kind == Kind::Value && !row.is_marker() => {
                self.apply_row(at, row, None, Args::NONE, to)
            }
            _ => self.give(to, Object::Known(name)),
        }
    }

    pub(super) fn apply_row(
        &mut self,
        at: At,
        row: &'static Known,
        receiver: Option<Ref>,
        id: ArgsId,
        to: NodeId,
    ) {
        let args = self.s.args[id.index()].clone();
        let shift = usize::from(receiver.is_some());
        let mut operands: Vec<(Passed, NodeId)> = (args.positional.iter().enumerate())
            .map(|(index, &node)| (Passed::At(index + shift), node))
            .collect();
        operands.extend(args.keywords.iter().map(|&(name, node)| (Passed::By(name), node)));
        operands.extend(self.unplaced(at, id).map(|node| (Passed::Somehow, node)));
        let name = intern(&row.name);
        if matches!(name, "format" | "str.format" | "str.format_map") {
            self.check_format_strings(at);
        }
        match row.effect {
            _ if row.is_clock() => return self.give(to, Object::Scalar(name)),
            Effect::ReadsOutside(_) => self.note(at, Fact::Outside(name)),
            Effect::Identity => self.note(at, Fact::Address),
            Effect::Reflection => {
                if let ("importlib.reload", Some(&(_, modules))) = (name, operands.first()) {
                    self.watch(modules, at, Rule::Reload);
                }
                match name {
                    "inspect.getmembers" => {
                        operands.iter().take(1).for_each(|it| self.lose_attributes(at, it.1))
                    }
                    "inspect.getmodule"
                    | "inspect.currentframe"
                    | "inspect.stack"
                    | "sys._getframe" => self.lose_modules(),
                    _ => {}
                }
                self.note(at, Fact::Reflects(name));
                self.hand_arguments(at, id, Exposure::Lost);
                return self.give(to, Object::LOST);
            }
            Effect::Deterministic | Effect::WritesOutside => {}
        }
        let is_later = row.result == Sharing::Iterator || !row.calls.is_empty();
        let work = if is_later { self.helper(at, Work::Later(at)).0 } else { at };
        // What it is given, and that together with what its receiver holds.
        let [given, pool] = [15, 16]
            .map(|purpose| self.scratch(at, to, purpose + 2 * u8::from(row.mutates.is_empty())));
        self.flow(given, pool);
        if let Some(receiver) = receiver {
            self.touch(at, receiver);
            if !self.s[receiver].is_untyped() && self.s[receiver].has_age() {
                // What only adds to a container does not depend on what is there.
                if !(row.mutates.has_position(0)
                    && row.result_type == Some("None")
                    && row.special_methods.is_empty())
                {
                    self.read_contents(work, receiver);
                }
                self.flow_out(receiver, Field::Items, pool);
            }
            if row.mutates.has_position(0) {
                self.edit(at, receiver, Some(given).filter(|_| !operands.is_empty()));
            }
        }
        let looks_at_all = matches!(row.result, Sharing::Immutable | Sharing::Fresh)
            && !(receiver.is_some() && row.mutates.has_position(0));
        for &(passed, node) in &operands {
            // `*` covers options too, such as a value to pad with.
            let is_sure = matches!(passed, Passed::At(_)) || matches!(passed, Passed::By("key"));
            if passed.is_among(&row.calls) {
                self.call_back_with(work, row, passed, node, pool);
            }
            if passed.is_among(&row.mutates) {
                self.watch(node, at, Rule::Edit(Some(given)));
                let elements = self.elements(at, node);
                self.flow(elements, pool);
            } else if passed.is_among(&row.iterates) {
                let elements = self.elements(work, node);
                self.flow(elements, given);
            }
            let is_taken =
                [&row.calls, &row.mutates, &row.iterates].iter().any(|it| passed.is_among(it));
            if !is_taken || !is_sure {
                self.flow(node, given);
            }
            if row.effect.reads_outside() && row.result != Sharing::Immutable {
                self.hand(at, node, Exposure::Handed);
                self.watch(node, at, Rule::CallBack);
            }
        }
        self.involve_pool(work, row, pool, looks_at_all);
        if row.result == Sharing::Iterator {
            let iterator = self.make(Object::Container("iterator", at, Sort::Whole));
            let sources = operands
                .iter()
                .map(|it| it.1)
                .chain(receiver.map(|it| self.only(it)))
                .collect::<Vec<_>>();
            sources.into_iter().for_each(|source| self.flow_in(source, iterator, Field::Source));
        }
        let is_plain = receiver.is_some_and(|it| matches!(self.s[it], Object::Plain(_)));
        self.give_result(at, row, pool, is_plain, to);
    }

    fn call_back_with(
        &mut self,
        work: At,
        row: &Known,
        passed: Passed,
        callee: NodeId,
        pool: NodeId,
    ) {
        let loose = self.scratch(work, callee, 0);
        let elements = row.nests.then(|| self.elements(work, pool));
        let matched = row.name.starts_with("re.").then(|| self.only_of(Object::Scalar("re.Match")));
        let parsed = (row.result == Sharing::Fresh).then(|| self.only_of(Object::LOST));
        for source in [pool]
            .into_iter()
            .filter(|_| matched.is_none())
            .chain(elements)
            .chain(matched)
            .chain(parsed)
        {
            self.flow(source, loose);
        }
        let args = self.args(Args { loose: Some(loose), ..Args::default() });
        let only_ranks = matches!(passed, Passed::By("key")) && !row.nests;
        let results =
            if only_ranks { self.input(work, Rule::Involve(Protocol::Order)) } else { pool };
        self.watch(callee, work, Rule::CallIfCallable(args, results));
    }

    fn involve_pool(&mut self, at: At, row: &Known, pool: NodeId, looks_at_all: bool) {
        let has = |names: &[Name]| names.iter().any(|name| row.special_methods.contains(name));
        let is_numeric = !row.special_methods.is_empty()
            && row.special_methods.iter().all(|it| NUMBER.contains(it));
        let protocols = [
            (Protocol::Number, is_numeric || has(&["__int__"])),
            (Protocol::Equality, has(&["__eq__", "__hash__"])),
            (Protocol::Order, has(&["__lt__"])),
            (Protocol::Text, has(&["__repr__", "__str__", "__format__"])),
            (Protocol::Format, has(&["__format__"])),
            (
                Protocol::Everything,
                looks_at_all
                    && !is_numeric
                    && (row.effect != Effect::WritesOutside || row.special_methods.is_empty()),
            ),
        ];
        for (protocol, _) in protocols.into_iter().filter(|(_, applies)| *applies) {
            self.watch(pool, at, Rule::Involve(protocol));
        }
        if row.effect == Effect::WritesOutside && has(&["__missing__"]) {
            self.watch(pool, at, Rule::Missing);
        }
        if has(&["__bool__"]) {
            self.watch(pool, at, Rule::Truth);
        }
    }

    fn give_result(
        &mut self,
        at: At,
        row: &'static Known,
        pool: NodeId,
        is_plain: bool,
        to: NodeId,
    ) {
        let holds = matches!(row.result, Sharing::Holds | Sharing::Alias | Sharing::Iterator);
        let contents = if holds {
            pool
        } else {
            self.only_of(if is_plain { Object::PLAIN } else { Object::ANY })
        };
        if row.nests {
            let (inner, elements) = (
                self.make(Object::Container("tuple", at, Sort::Inner(0))),
                self.elements(at, pool),
            );
            self.flow_in(pool, inner, Field::Anywhere);
            self.flow(elements, pool);
            self.add(pool, inner);
            self.give(pool, Object::ANY);
        }
        match (row.result, row.result_type) {
            (Sharing::Immutable, Some("bool")) => self.give(to, Object::BOOL),
            (Sharing::Immutable, written)
                if is_plain && !written.is_some_and(|it| it.starts_with("tuple")) =>
            {
                self.give(to, Object::PLAIN);
                if written.is_some_and(|written| written.contains("float")) {
                    self.give(to, Object::FLOAT);
                }
            }
            (Sharing::Iterator, written) => self.give_written(
                at,
                written.unwrap_or("iterator"),
                contents,
                Sort::Whole,
                is_plain,
                to,
            ),
            (_, Some(written)) => {
                self.give_written(at, written, contents, Sort::Whole, is_plain, to)
            }
            (_, None) if row.name == "os.getenv" => {
                self.flow(pool, to);
                [Object::STR, Object::NONE].into_iter().for_each(|it| self.give(to, it));
            }
            (Sharing::Immutable, None) => self.give(to, Object::ANY),
            (_, None) if row.effect.reads_outside() => {
                self.give(to, Object::Resource(intern(&row.name)));
                self.watch(pool, at, Rule::Iterate(to));
            }
            (Sharing::Alias, None) => {
                self.flow(pool, to);
                if row.kind == Kind::Value || row.mutates.is_empty() && row.iterates.is_empty() {
                    self.give(to, Object::ANY);
                }
            }
            (Sharing::Holds | Sharing::Fresh, None) => {
                // Anything that JSON can hold.
                let all = self.scratch(at, to, 19);
                self.flow(contents, all);
                self.flow(pool, all);
                for class in ["list", "dict"] {
                    self.give_written(at, class, all, Sort::Inner(0), false, all);
                }
                self.flow(all, to);
            }
        }
    }

    /// `written` is a type as the tables spell it. A bare container holds `contents`.
    fn give_written(
        &mut self,
        at: At,
        written: Name,
        contents: NodeId,
        sort: Sort,
        is_plain: bool,
        to: NodeId,
    ) {
        if let Some((others, last)) = written.rsplit_once('|').filter(|it| !it.1.contains(']')) {
            self.give_written(at, last, contents, sort, is_plain, to);
            return self.give_written(at, others, contents, sort, is_plain, to);
        }
        let (class, items) =
            written.strip_suffix(']').and_then(|it| it.split_once('[')).unwrap_or((written, ""));
        match class {
            "text" | "str" | "bytes" if is_plain => return self.give(to, Object::PLAIN),
            "text" => {
                return ["str", "bytes"]
                    .into_iter()
                    .for_each(|it| self.give(to, Object::Scalar(it)));
            }
            "_thread.LockType" | "_thread.RLock" => return self.give(to, Object::LOCK),
            _ if known::is_immutable_type(class) => return self.give(to, Object::Scalar(class)),
            _ => {}
        }
        let parts: Vec<Name> =
            items.split(',').filter(|item| !item.is_empty() && *item != "...").collect();
        let is_fixed = class == "tuple" && !parts.is_empty() && !items.ends_with("...");
        let sort =
            if is_fixed && sort == Sort::Whole { Sort::Tuple(parts.len() as u8) } else { sort };
        let container = self.make(Object::Container(class, at, sort));
        for (index, part) in parts.iter().enumerate() {
            let place = if is_fixed { Field::Index(index as u8) } else { Field::Anywhere };
            let node = self.field(container.object(), place);
            self.give_written(at, part, contents, Sort::Inner(0), is_plain, node);
        }
        if parts.is_empty() {
            let numbers = matches!(class, "bytearray").then(|| self.only_of(Object::INT));
            self.flow_in(numbers.unwrap_or(contents), container, Field::Anywhere);
        }
        if known::is_mapping(class) {
            let keys = self.field(container.object(), Field::Keys);
            self.flow(contents, keys);
            self.give(keys, Object::STR);
            let values = self.field(container.object(), Field::Anywhere);
            self.give(values, Object::ANY);
        }
        self.add(to, container);
    }
}
