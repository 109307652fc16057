//! When equal keys are the same value, and so which `lru_cache`s the model can leave out.

use super::*;
use crate::front::python::code::{Op, Slot};

/// Types of the table whose equal values cannot be told apart.
const EXACT_TYPES: [Name; 10] = [
    "None",
    "int",
    "str",
    "bytes",
    "type",
    "re.Pattern",
    "datetime.date",
    "datetime.timedelta",
    "fractions.Fraction",
    "pathlib.Path",
];
const MAX_NESTING: usize = 4;

impl Plan<'_> {
    /// An `lru_cache` changes nothing if its function uses no state and its keys lose nothing.
    pub(super) fn find_memo_slots(&mut self) {
        let s = self.s;
        let uses_state = |body: BodyId| {
            s[body].facts.iter().any(|&(_, fact)| match fact {
                Fact::Reads(holder, field) => {
                    s.places_read(holder, field).into_iter().any(|it| self.slot_of(it).is_some())
                }
                Fact::Writes(holder, field, _) => {
                    !holder.is_new() && self.slot_of(Place(holder.object(), field)).is_some()
                }
                other => matches!(other, Fact::Clears(_)),
            })
        };
        let coarse = self
            .footprint
            .memos
            .iter()
            .filter(|&(&memo, &helper)| !self.has_faithful_keys(memo, helper))
            .map(|it| *it.1);
        let stateful = s.with_callers(self.bodies().filter(|&body| uses_state(body)).chain(coarse));
        for (memo, helper) in self.footprint.memos.clone() {
            let at = At(helper, OpId(0));
            if !stateful.contains(helper.index()) {
                continue;
            } else if self.slots.len() == SlotSet::CAPACITY {
                return self.doubt(
                    Cause::TooLarge,
                    at,
                    format!("`{}` uses too many caches", self.definition.name),
                );
            }
            let depth = usize::from(!s.is_single(memo));
            let slot =
                self.add_slot(Kind::Table(Table::Dict), vec![Place(memo, Field::Keys)], depth, at);
            self.slots[slot.0].may_be_setting = false;
        }
        self.find_carriers();
    }

    pub(super) fn has_faithful_keys(&self, memo: ObjectId, helper: BodyId) -> bool {
        let s = self.s;
        let is_typed = matches!(s[memo], Object::Wrapper(Wrapper::Memo { typed: true }, _));
        self.keys_by_helper(memo, helper).into_values().all(|all| {
            // A named tuple that is only unpacked is as good as the bare one that it equals.
            let (records, refs): (Vec<Ref>, Vec<Ref>) =
                all.iter().partition(|it| self.is_only_unpacked(it.object(), memo, helper));
            let has_other_heirs = refs.iter().any(|it| s.class_of(it.object()).is_some());
            let refs = if has_other_heirs { &all } else { &refs };
            let is_faithful = match is_typed {
                true => self.is_exact_by_type(refs),
                false => self.is_exact(refs) && !self.mixes_truths(refs),
            };
            is_faithful && (records.is_empty() || self.coarseness_in_tuples(&all, 0).is_none())
        })
    }

    /// Whether two of these that are equal and of one type are the same value.
    pub fn is_exact_by_type(&self, refs: &[Ref]) -> bool {
        if self.are_stray(refs) {
            return true;
        }
        let (containers, others): (Vec<Ref>, Vec<Ref>) =
            refs.iter().partition(|&&it| matches!(self.s[it], Object::Container(..)));
        self.is_exact(&containers)
            && others
                .iter()
                .all(|&it| matches!(self.s[it], Object::Plain(_)) || self.is_exact(&[it]))
    }

    pub fn mixes_truths(&self, refs: &[Ref]) -> bool {
        !self.are_stray(refs)
            && refs.iter().any(|&it| self.s[it] == Object::BOOL)
            && refs.iter().any(|&it| matches!(self.s[it], Object::Plain(_)))
    }

    /// Whether the library may pass `True` to a function with a cache, where a client passes `1`.
    pub fn passes_truths(&self) -> bool {
        let s = self.s;
        let has_cache = |&body: &BodyId| {
            s[body].code.as_ref().is_some_and(|it| s.source(s[body].module).has_cache(it.scope))
        };
        let mut callers = self.bodies().filter(has_cache).flat_map(|body| s.callers(body));
        callers.any(|&at| {
            let args = s.op(at).into_iter().flat_map(|op| &op.args);
            args.map(|&arg| &s[s.node_of(At(at.0, arg))])
                .any(|refs| refs.contains(&s.common(Object::BOOL)) && !self.mixes_truths(refs))
        })
    }

    /// What an `lru_cache` is passed, at each position and under each name.
    pub fn memo_keys(&self, memo: ObjectId) -> Map<Result<usize, Name>, Vec<Ref>> {
        self.keys_by_helper(memo, self.footprint.memos[&memo])
    }

    /// The library's own calls are left out where their entries are none that the target can hit,
    /// or else are just what it would have stored itself.
    fn keys_by_helper(&self, memo: ObjectId, helper: BodyId) -> Map<Result<usize, Name>, Vec<Ref>> {
        let (s, calls) = (self.s, self.s.memo_calls(memo));
        let is_own = |at: At| s[helper].focus.is_none() || s[at.0].focus == s[helper].focus;
        let own = self.keys_of(helper, calls.iter().filter(|it| is_own(it.0)));
        let has_only = |types: &[Name]| {
            let mut keys = own.values().flatten();
            keys.all(|&it| s[it].scalar_type().is_some_and(|it| types.contains(&it)))
        };
        let is_typed = matches!(s[memo], Object::Wrapper(Wrapper::Memo { typed: true }, _));
        if is_typed && has_only(&["None", "bool", "int", "str", "bytes"]) {
            return own;
        }
        // CPython takes a lone `str` or `int` as the key, and puts anything else in a tuple.
        let is_bare = has_only(&["int", "str"]);
        let rivals =
            calls.iter().filter(|it| is_own(it.0) || !(is_bare && s[it.1].is_one_position()));
        self.keys_of(helper, rivals)
    }

    fn keys_of<'c>(
        &self,
        helper: BodyId,
        calls: impl Iterator<Item = &'c (At, ArgsId)>,
    ) -> Map<Result<usize, Name>, Vec<Ref>> {
        let s = self.s;
        let mut by_place: Map<Result<usize, Name>, Vec<Ref>> = Map::default();
        let mut anywhere = Vec::new();
        for &(_, args) in calls {
            let Args { positional, keywords, star, loose, mappings, is_open } = &s[args];
            let placed = (0..)
                .map(Ok)
                .zip(positional)
                .chain(keywords.iter().map(|(name, node)| (Err(*name), node)));
            placed.for_each(|(place, &node)| by_place.entry(place).or_default().extend(&s[node]));
            let spread = star.iter().chain(mappings).flat_map(|&node| &s[node]);
            anywhere.extend(spread.flat_map(|it| {
                if s[*it].is_untyped() {
                    std::slice::from_ref(it)
                } else {
                    s.held(Place(it.object(), Field::Items))
                }
            }));
            anywhere.extend(loose.iter().flat_map(|&node| &s[node]));
            if *is_open {
                let bodies = s.callees(helper).filter_map(|body| Some((body, s.scope_of(body)?)));
                anywhere.extend(
                    bodies
                        .flat_map(|(body, scope)| &s[body].nodes[..scope.parameters.len()])
                        .flat_map(|&it| &s[it]),
                );
            }
        }
        by_place.entry(Ok(0)).or_default();
        by_place.values_mut().for_each(|refs| refs.extend(&anywhere));
        by_place
    }

    /// Whether two of these that are equal are the same value.
    pub fn is_exact(&self, refs: &[Ref]) -> bool {
        self.coarseness(refs, 0).is_none()
    }

    /// Two of these that are equal and may give different results.
    pub fn coarseness(&self, refs: &[Ref], depth: usize) -> Option<&'static str> {
        let s = self.s;
        if self.are_stray(refs) {
            return None;
        }
        let has = |class: Name| refs.iter().any(|it| s.builtin_class(it.object()) == Some(class));
        let has_plain = refs.iter().any(|&it| matches!(s[it], Object::Plain(_)));
        let classes: Set<Option<ClassId>> = refs
            .iter()
            .filter(|&&it| s[it] != Object::NONE)
            .map(|it| s.class_of(it.object()))
            .collect();
        let passes_for_another = |item: &Ref| {
            s.class_of(item.object()).is_some()
                && s.builtin_class(item.object()).is_some_and(|base| {
                    refs.iter().any(|other| {
                        let is_alike = s.builtin_class(other.object()) == Some(base)
                            || base == "int" && s[*other] == Object::BOOL;
                        matches!(s[*other], Object::Plain(_))
                            || is_alike && s.class_of(other.object()) != s.class_of(item.object())
                    })
                })
        };
        if has("bool") && has("int")
            || has("fractions.Fraction") && (has("int") || has("bool") || has_plain)
        {
            return Some("`1` and `True`");
        } else if classes.len() > 1 && refs.iter().any(passes_for_another) {
            return Some("an instance and the builtin value that it equals");
        } else if depth > MAX_NESTING {
            return Some("two objects that are equal")
                .filter(|_| refs.iter().any(|&it| !self.is_simple(it)));
        }
        let elements = |class: Name| {
            let all = refs.iter().filter(|it| s.builtin_class(it.object()) == Some(class));
            let elements: Vec<Ref> =
                all.flat_map(|it| s.held(Place(it.object(), Field::Items))).copied().collect();
            if elements.is_empty() { None } else { self.coarseness(&elements, depth + 1) }
        };
        if let Some(fields) = self.all_compared_fields(refs) {
            let mut held = fields.into_iter().map(|it| s.held(it));
            return held.find_map(|it| self.coarseness(it, depth + 1));
        }
        self.coarseness_in_tuples(refs, depth)
            .or_else(|| elements("list"))
            .or_else(|| elements("frozenset"))
            .or_else(|| refs.iter().find_map(|&item| self.own_coarseness(item, depth)))
    }

    fn coarseness_in_tuples(&self, refs: &[Ref], depth: usize) -> Option<&'static str> {
        let s = self.s;
        let tuples: Vec<ObjectId> = refs
            .iter()
            .map(|it| it.object())
            .filter(|&it| s.builtin_class(it) == Some("tuple"))
            .collect();
        let held =
            |field: Field| tuples.iter().flat_map(move |&it| s.held(Place(it, field))).copied();
        let by_index = (0..8).map(|index| {
            held(Field::Index(index)).chain(held(Field::Anywhere)).collect::<Set<Ref>>()
        });
        let is_unplaced = |it: &Ref| {
            !tuples.iter().any(|&tuple| {
                s.parts(tuple)
                    .iter()
                    .any(|&part| part != Field::Items && s.held(Place(tuple, part)).contains(it))
            })
        };
        let unplaced: Vec<Ref> = held(Field::Items).filter(is_unplaced).collect();
        let mut positions: Vec<Vec<Ref>> =
            by_index.map(|it| it.into_iter().chain(unplaced.iter().copied()).collect()).collect();
        positions.dedup();
        positions.iter().filter(|it| !it.is_empty()).find_map(|it| self.coarseness(it, depth + 1))
    }

    fn is_simple(&self, item: Ref) -> bool {
        self.s[item].scalar_type().is_some_and(|it| EXACT_TYPES.contains(&it))
            || matches!(self.s[item], Object::Plain(_)) && !self.is_type_tested(item)
            || self.s.builtin_class(item.object()) == Some("tuple")
    }

    fn own_coarseness(&self, item: Ref, depth: usize) -> Option<&'static str> {
        const EQUAL: Option<&str> = Some("two objects that are equal");
        let s = self.s;
        let inside = |field: Field| self.coarseness(s.held(Place(item.object(), field)), depth + 1);
        match s[item] {
            Object::Plain(_) => self.is_type_tested(item).then_some("`1`, `1.0` and `True`"),
            Object::FLOAT | Object::Scalar("complex" | "decimal.Decimal") => {
                Some("`0.0` and `-0.0`")
            }
            Object::Scalar(class) => {
                EQUAL.filter(|_| class != "bool" && !EXACT_TYPES.contains(&class))
            }
            Object::Container("tuple" | "object", ..) => None,
            Object::Container("frozenset", ..) if self.shows_order(item.object()) => {
                Some("two sets in different orders")
            }
            Object::Container("list" | "frozenset", ..) => None,
            Object::Container(..) | Object::Opaque(..) | Object::Lost(_) | Object::Resource(_) => {
                EQUAL
            }
            Object::Instance(class, _)
                if s.defines(class, "__eq__") || s[class].unknown_base().is_some() =>
            {
                EQUAL
            }
            Object::Instance(class, _) if s[class].kind == ClassKind::Enum => None,
            Object::Instance(class, _) => {
                let info = &s[class];
                let is_field = |part: &Field| {
                    info.fields.iter().any(|it| {
                        *part == Field::Attribute(it.name) && !s.has_option(*it, "compare")
                    })
                };
                let is_state = |part: &&Field| {
                    matches!(part, Field::Attribute(_))
                        && !s.held(Place(item.object(), **part)).is_empty()
                };
                let mut parts = s.parts(item.object()).iter().filter(is_state);
                match info.builtin_base() {
                    None if info.fields.is_empty() => None,
                    _ if self.shows_identity(class) => EQUAL,
                    _ if info.classes().any(|it| !s[it].compares_own_fields)
                        && info.fields.iter().any(|it| s[it.owner].compares_own_fields) =>
                    {
                        EQUAL
                    }
                    Some(base) if base != "tuple" && !EXACT_TYPES.contains(&base) => EQUAL,
                    _ => parts.find_map(|part| {
                        if is_field(part) && !self.is_changing(Place(item.object(), *part)) {
                            inside(*part)
                        } else {
                            EQUAL
                        }
                    }),
                }
            }
            // These equal only themselves.
            Object::Text(_)
            | Object::Prefixed(_)
            | Object::Foreign(_)
            | Object::Known(_)
            | Object::Method(_) => None,
            Object::Module(_)
            | Object::Function(..)
            | Object::Class(_)
            | Object::Wrapper(..)
            | Object::Bound(..) => None,
            Object::Frame(_)
            | Object::Generator(_)
            | Object::Super(..)
            | Object::Initialiser(_) => None,
            Object::Namespace(_) => EQUAL,
        }
    }

    /// Whether something that the target runs may see the order of the set's elements.
    fn shows_order(&self, set: ObjectId) -> bool {
        let s = self.s;
        let outer = s.with_holders(set, |place| {
            matches!(s[place.0], Object::Container(..)) && place.1 != Field::Keys
        });
        let shows = |at: At| {
            let (Some(op), operands) = (s.op(at), s.operands(at)) else { return false };
            let has =
                |objects: &dyn Fn(ObjectId) -> bool| operands.iter().any(|it| objects(it.object()));
            let callees = || {
                op.args
                    .first()
                    .into_iter()
                    .flat_map(|&first| &s[s.node_of(At(at.0, first))])
                    .map(|&it| s[it])
            };
            let is_blind = |it: Object| match it {
                Object::Known(name) => {
                    matches!(name, "len" | "sorted" | "isinstance" | "bool" | "hash" | "type")
                }
                _ => matches!(
                    it,
                    Object::Function(..)
                        | Object::Wrapper(..)
                        | Object::Bound(..)
                        | Object::Class(_)
                ),
            };
            match op.kind {
                OpKind::Next | OpKind::Unpack(..) | OpKind::YieldFrom => has(&|it| it == set),
                OpKind::Binary(operator) | OpKind::InPlace(operator) => {
                    has(&|it| it == set || operator == "mod" && outer.contains(&it))
                }
                OpKind::Format(_) => has(&|it| outer.contains(&it)),
                OpKind::Call(ref slots) => {
                    has(&|it| outer.contains(&it))
                        && (!callees().all(is_blind) || slots.contains(&Slot::Keyword("key")))
                        || has(&|it| it == set) && slots.contains(&Slot::Star)
                }
                OpKind::Method(
                    "get" | "setdefault" | "pop" | "move_to_end" | "issubset" | "issuperset"
                    | "isdisjoint",
                    _,
                ) => false,
                OpKind::Method(..) => {
                    has(&|it| outer.contains(&it))
                        && !callees().all(|it| matches!(it, Object::Instance(..)))
                }
                _ => false,
            }
        };
        self.bodies().any(|body| {
            s[body].code.iter().flat_map(|code| code.ids()).any(|op| shows(At(body, op)))
        })
    }

    /// Whether it is a named tuple that the function under the `lru_cache` cannot tell from a bare one.
    fn is_only_unpacked(&self, record: ObjectId, memo: ObjectId, helper: BodyId) -> bool {
        const HOOKS: [Name; 5] = ["__eq__", "__hash__", "__iter__", "__getitem__", "__len__"];
        let s = self.s;
        let is_plain = |it: ClassId| {
            s[it].kind == ClassKind::Record && !HOOKS.iter().any(|hook| s.defines(it, hook))
        };
        let has_source =
            |it: &Ref| matches!(s[*it], Object::Function(..)) && s.trust(it.object()).is_none();
        if !s.class_of(record).is_some_and(is_plain)
            || !s.held(Place(memo, Field::Callee)).iter().all(has_source)
        {
            return false;
        }
        let outer = s.with_holders(record, |place| {
            matches!(s[place.0], Object::Container(..))
                || s.class_of(place.0).is_some_and(|it| !s[it].fields.is_empty())
        });
        let is_kept = s
            .reach(s.held(Place(memo, Field::Items)), |_| true)
            .iter()
            .any(|it| it.object() == record);
        let bodies = s.closure([helper], |it| s.started_by(it));
        !is_kept
            && bodies.ones().map(|it| BodyId(it as u32)).all(|body| {
                let Some(code) = &s[body].code else { return true };
                let has_it = |&id: &OpId| {
                    s[s.node_of(At(body, id))].iter().any(|it| outer.contains(&it.object()))
                };
                let is_blind = |op: &Op| match op.kind {
                    OpKind::Load(_)
                    | OpKind::Store(_)
                    | OpKind::StoreCell(_)
                    | OpKind::Merge
                    | OpKind::Caught => true,
                    OpKind::Unpack(..) | OpKind::Part(_) | OpKind::Next => true,
                    OpKind::Special("__getitem__") => !has_it(&op.args[1]),
                    _ => !op.args.iter().any(has_it),
                };
                code.ops.iter().all(is_blind)
            })
    }

    /// Whether the code shows that the plain value may be any kind of number.
    pub fn is_type_tested(&self, item: Ref) -> bool {
        let is_derived = |object: ObjectId| {
            !matches!(self.s[object], Object::Plain(Some(Supply::Parameter(..))))
        };
        let tested = &self.footprint.tested;
        tested.contains(&item.object())
            || tested.iter().any(|&it| is_derived(it))
            || is_derived(item.object()) && !tested.is_empty()
    }
}
