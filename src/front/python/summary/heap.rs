//! What holds what.

use fixedbitset::FixedBitSet;

use super::*;

impl Summary {
    pub fn held(&self, place: Place) -> &[Ref] {
        self.fields.get(&place).map_or(&[], |&node| &self[node])
    }

    pub fn parts(&self, object: ObjectId) -> &[Field] {
        self.parts.get(&object).map_or(&[], Vec::as_slice)
    }

    pub fn is_exposed(&self, object: ObjectId, exposure: Exposure) -> bool {
        self.exposures[object.index()] & (1 << exposure as u8) != 0
    }

    /// The references that can be got straight out of this one.
    pub fn inside(&self, item: Ref) -> Vec<Ref> {
        self.inside_by(item, |place| self.held(place))
    }

    /// Whether the place holds so many things that a focused body does not see them.
    pub fn is_blurred(&self, place: Place) -> bool {
        self.fields.get(&place).is_some_and(|node| self.nodes[node.index()].is_blurred)
    }

    /// What a focused body gets from the place.
    pub fn held_clearly(&self, place: Place) -> &[Ref] {
        if self.is_blurred(place) { &[Ref::STRAY] } else { self.held(place) }
    }

    fn inside_by<'s>(&self, item: Ref, held: impl Fn(Place) -> &'s [Ref]) -> Vec<Ref> {
        let as_old_as = |inner: Ref| if item.is_new() { inner } else { inner.aged() };
        let part = |object: ObjectId| match self[object].has_age() {
            true => Ref::new(object, item.age()),
            false => Ref::new(object, Age::Old),
        };
        match self[item] {
            Object::Bound(callee, receiver) => vec![Ref::new(callee, Age::Old), part(receiver)],
            Object::Super(_, inner) | Object::Namespace(inner) => vec![part(inner)],
            Object::Module(_) => Vec::new(),
            Object::Class(class) if self[class].is_single => Vec::new(),
            _ => {
                let parts = self.parts(item.object()).iter();
                let whole = parts.filter(|it| it.is_whole());
                let held = whole.flat_map(|&field| held(Place(item.object(), field))).copied();
                let keeps_age = matches!(self[item], Object::Class(_));
                held.map(|inner| if keeps_age { inner } else { as_old_as(inner) }).collect()
            }
        }
    }

    /// The references, and all that can be got out of those that `follows` accepts.
    pub fn reach(
        &self,
        roots: &[Ref],
        follows: impl Fn(Ref) -> bool,
    ) -> IndexSet<Ref, FxBuildHasher> {
        self.reach_by(roots, follows, |place| self.held(place))
    }

    /// The same, where `held` says what a place holds.
    pub fn reach_by<'s>(
        &self,
        roots: &[Ref],
        follows: impl Fn(Ref) -> bool,
        held: impl Fn(Place) -> &'s [Ref],
    ) -> IndexSet<Ref, FxBuildHasher> {
        let mut found: IndexSet<Ref, FxBuildHasher> = roots.iter().copied().collect();
        let mut next = 0;
        while let Some(&item) = found.get_index(next) {
            if follows(item) {
                found.extend(self.inside_by(item, &held));
            }
            next += 1;
        }
        found
    }

    /// The places that may hold the object. Elements count as in `Items`.
    pub fn holders(&self, object: ObjectId) -> &[Place] {
        let all = self.indexes.holders.get_or_init(|| {
            let mut holders: FxHashMap<ObjectId, Vec<Place>> = FxHashMap::default();

            for (&place, &node) in self.fields.iter().filter(|(place, _)| place.1.is_whole()) {
                for item in self[node].iter().filter(|&&item| self[item].has_age()) {
                    holders.entry(item.object()).or_default().push(place);
                }
            }
            for (outer, object) in (0..).map(ObjectId).zip(&self.objects) {
                if let Object::Bound(_, inner)
                | Object::Super(_, inner)
                | Object::Namespace(inner) = *object
                {
                    holders.entry(inner).or_default().push(Place(outer, Field::Source));
                }
            }
            for places in holders.values_mut() {
                places.sort_unstable();
                places.dedup();
            }
            holders
        });
        all.get(&object).map_or(&[], Vec::as_slice)
    }

    /// The object, and whatever holds it through places that `follows` accepts.
    pub fn with_holders(
        &self,
        object: ObjectId,
        follows: impl Fn(Place) -> bool,
    ) -> IndexSet<ObjectId, FxBuildHasher> {
        let (mut found, mut next) = (IndexSet::from_iter([object]), 0);
        while let Some(&inner) = found.get_index(next) {
            found.extend(
                self.holders(inner).iter().filter(|&&place| follows(place)).map(|place| place.0),
            );
            next += 1;
        }
        found
    }

    /// Whether the object can outlive the call that makes it.
    pub fn may_last(&self, object: ObjectId) -> bool {
        let find = || {
            let refs = self.nodes.iter().flat_map(|node| &node.refs);
            let given: FxHashSet<ObjectId> =
                refs.filter(|it| it.age() == Age::Client).map(|it| it.object()).collect();
            let is_root = |&object: &ObjectId| match self[object] {
                Object::Module(_) | Object::Class(_) | Object::Wrapper(..) => true,
                Object::Container(..) | Object::Generator(_) => self.is_single(object),
                _ if given.contains(&object) => true,
                _ => self.is_single(object) || self.is_exposed(object, Exposure::Seen),
            };
            let all = || (0..self.objects.len() as u32).map(ObjectId);
            let mut contents: Vec<Vec<ObjectId>> = vec![Vec::new(); self.objects.len()];
            for inner in all() {
                self.holders(inner).iter().for_each(|outer| contents[outer.0.index()].push(inner));
            }
            let (mut lasting, mut pending) = (
                FixedBitSet::with_capacity(self.objects.len()),
                Vec::from_iter(all().filter(is_root)),
            );
            while let Some(object) = pending.pop() {
                if !lasting.put(object.index()) {
                    pending.extend(&contents[object.index()]);
                }
            }
            lasting
        };
        self.indexes.lasting.get_or_init(find).contains(object.index())
    }

    /// Where the object is made, if that is one place in the source.
    pub fn site(&self, object: ObjectId) -> Option<At> {
        match self[object] {
            Object::Container(_, _, Sort::Given(_) | Sort::Arguments | Sort::Integers(_)) => None,
            Object::Container(_, at, _)
            | Object::Wrapper(_, at)
            | Object::Instance(_, Birth::Single(at)) => Some(at),
            _ => self.made_at.get(&object).copied(),
        }
    }

    /// Whether it stands for just one object.
    pub fn is_single(&self, object: ObjectId) -> bool {
        match self[object] {
            Object::Module(_) | Object::Known(_) | Object::Instance(_, Birth::Single(_)) => true,
            Object::Frame(body) => self[body].once.is_some(),
            Object::Container(_, at, Sort::Whole | Sort::Tuple(_)) | Object::Wrapper(_, at) => {
                self.is_once(at)
            }
            Object::Function(..) | Object::Class(_) => {
                self.site(object).is_some_and(|at| self.is_once(at))
            }
            _ => false,
        }
    }

    /// The module whose import gives the object its first contents.
    pub fn home(&self, object: ObjectId) -> Option<ModuleId> {
        let body = match self[object] {
            Object::Module(module) => return Some(module),
            Object::Instance(class, Birth::Any | Birth::Focused(_) | Birth::Restored) => {
                return Some(self[class].module);
            }
            Object::Frame(body) | Object::Generator(body) => body,
            _ => self.site(object)?.0,
        };
        let first = std::iter::successors(Some(body), |&body| match self[body].once {
            Some(depth) if depth > 0 => self.callers(body).first().map(|caller| caller.0),
            _ => None,
        });
        first.last().map(|body| self[body].module)
    }

    /// The helper for what using an iterator or view does.
    pub fn later_work(&self, object: ObjectId) -> Option<BodyId> {
        match self[object] {
            Object::Container("iterator" | "view" | "types.MappingProxyType", at, _) => {
                self.lazy_work.get(&at).copied()
            }
            Object::Generator(body) => Some(body),
            _ => None,
        }
    }

    /// Each call of an `lru_cache`.
    pub fn memo_calls(&self, memo: ObjectId) -> &[(At, ArgsId)] {
        self.memo_calls.get(&memo).map_or(&[], Vec::as_slice)
    }

    /// Where the default is written that this helper gives a dataclass's field.
    pub fn field_default(&self, helper: BodyId) -> Option<At> {
        self.field_defaults.get(&helper).copied()
    }

    /// The body that the operation runs when it calls the function with this first argument.
    /// There is none if it calls a `__get__` both for a class and for an instance.
    pub fn callee(&self, at: At, function: ObjectId, first: Option<ObjectId>) -> Option<BodyId> {
        let facts = self.facts_with_helpers(at);
        let focused = self[at.0]
            .focus
            .into_iter()
            .flat_map(|it| [Context::Focus(it, first), Context::Focus(it, None)]);
        let contexts =
            [Some(Context::Site(at)), first.map(Context::Receiver), Some(Context::Shared)];
        let for_class = first.and_then(|it| self.contexts.get(&(function, Context::ForClass(it))));
        if let Some(&body) = for_class.filter(|&&it| facts.contains(&Fact::Calls(it))) {
            let other = first.and_then(|it| self.contexts.get(&(function, Context::Receiver(it))));
            return other.is_none_or(|&it| !facts.contains(&Fact::Calls(it))).then_some(body);
        }
        let mut bodies = focused
            .chain(contexts.into_iter().flatten())
            .filter_map(|it| self.contexts.get(&(function, it)).copied());
        bodies
            .find(|&body| facts.contains(&Fact::Calls(body)) || facts.contains(&Fact::Starts(body)))
    }

    /// The focused driver's body for the same function and receiver.
    pub fn twin(&self, body: BodyId, driver: BodyId) -> Option<BodyId> {
        let Role::Function(function) = self[body].role else { return None };
        let receiver = match self[self[body].nodes.first().copied().unwrap_or_default()] {
            [only] | [only, _] | [only, _, _] => Some(only.object()),
            _ => None,
        };
        let is_own =
            self.contexts.get(&(function, Context::Receiver(receiver.unwrap_or_default())))
                == Some(&body);
        self.contexts.get(&(function, Context::Focus(driver, receiver.filter(|_| is_own)))).copied()
    }

    pub fn common(&self, object: Object) -> Ref {
        let index = Object::COMMON.iter().position(|it| *it == object);
        Ref::new(ObjectId(index.expect("it is one of the common objects") as u32), Age::Old)
    }
}
