//! Whether a place can change between two calls, and by what.

use super::*;
use crate::front::python::declarations::Declaration;
use crate::front::python::syntax::is_public;

#[derive(Default)]
pub struct Changes {
    /// By code that clients can reach, to an object from an earlier call.
    pub writes: Vec<Write>,
    /// By imports that may come after the place is in use.
    pub late_imports: Vec<At>,
    /// By imports that always come before, each with the operation of the import that leads to it.
    pub early: Vec<(Write, At)>,

    /// Clients assign or edit it, or code that the summary leaves out may.
    pub is_open: bool,
}

impl Changes {
    pub fn are_none(&self) -> bool {
        self.writes.is_empty() && self.late_imports.is_empty() && !self.is_open
    }
}

impl<'a> Plan<'a> {
    pub(super) fn changes(&self, place: Place) -> Rc<Changes> {
        if let Some(known) = self.changes.borrow().get(&place) {
            return Rc::clone(known);
        }
        let s = self.s;
        let mut changes =
            Changes { is_open: self.is_open(place) || s.is_unsettled(place), ..Changes::default() };
        for write in
            s.writes(place).iter().chain(s.computed_writes(place)).filter(|it| it.age != Age::New)
        {
            if self.misses_model(write.at, place) {
                continue;
            }
            let is_live = s.is_live(write.at.0) || self.footprint.bodies.contains(&write.at.0);
            changes.writes.extend(is_live.then_some(*write));
            if is_live && !write.is_imported {
                continue;
            }
            for &root in self.imports_leading_to(write.at, is_live).iter() {
                match self.is_imported_first(s[root.0].module, place) {
                    true => changes.early.push((*write, root)),
                    false => changes.late_imports.push(root),
                }
            }
        }
        let changes = Rc::new(changes);
        self.changes.borrow_mut().insert(place, Rc::clone(&changes));
        changes
    }

    /// What an import does by a public call, a client can do too.
    fn imports_leading_to(&self, at: At, is_live: bool) -> Rc<[At]> {
        let find =
            || self.s.import_roots(at, is_live, |body| !(is_live && self.is_covered(body))).into();
        if matches!(self.s[at.0].role, Role::Import) {
            return find();
        }
        Rc::clone(self.import_roots.borrow_mut().entry(at.0).or_insert_with(find))
    }

    pub fn is_changing(&self, place: Place) -> bool {
        !self.changes(place).are_none()
    }

    /// Whether the module has run before the place is read, or before any cache can keep what was read.
    fn is_imported_first(&self, writer: ModuleId, place: Place) -> bool {
        let s = self.s;
        let comes_with =
            |module: ModuleId| module == writer || s.imported_with(module).contains(&writer);
        let caches =
            self.footprint.writes.iter().map(|it| it.0).chain(self.footprint.memos.keys().copied());
        s.home(place.0).is_some_and(comes_with)
            || comes_with(self.module)
                && caches
                    .filter_map(|cache| s.home(cache))
                    .collect::<Set<_>>()
                    .into_iter()
                    .all(comes_with)
    }

    fn is_open(&self, place: Place) -> bool {
        let s = self.s;
        // A client's own list has the methods of `list`, whatever its class adds.
        let is_clients = place.1 == Field::Items
            && s.can_be_edited(place.0)
            && !s.is_single(place.0)
            && self.footprint.given.contains(&place.0);
        if is_clients || self.setting_declaration(place).is_some() {
            return true;
        } else if !s.public_fields || !s.is_exposed(place.0, Exposure::Seen) {
            return false;
        }
        let is_code = |item: &Ref| match s[*item] {
            Object::Function(..) | Object::Wrapper(..) | Object::Class(_) | Object::Module(_) => {
                true
            }
            Object::Instance(class, _) => {
                s.defines(class, "__get__") || s.defines(class, "__call__")
            }
            other => matches!(other, Object::Known(_) | Object::Foreign(_) | Object::Method(_)),
        };
        let is_data = |places: Vec<Place>| {
            let values: Vec<Ref> = places.into_iter().flat_map(|it| s.held(it)).copied().collect();
            !values.is_empty() && !values.iter().any(is_code)
        };
        match (s[place.0], place.1) {
            (Object::Container(..) | Object::Instance(..), Field::Items) => {
                s.can_be_edited(place.0) && self.is_in_public_field(place.0)
            }
            (_, Field::Attribute(name)) if name.starts_with('_') => false,
            (Object::Instance(class, _), Field::Attribute(_)) => {
                let is_fixed = s[class].is_frozen
                    || matches!(s[class].kind, ClassKind::Record | ClassKind::Enum);
                !is_fixed
                    && !s.defines(class, "__setattr__")
                    && s[s[class].module].is_member
                    && is_data(s.places_read(Ref::new(place.0, Age::Old), place.1))
            }
            (Object::Class(class), Field::Attribute(_)) => {
                s[class].kind != ClassKind::Enum && is_data(vec![place])
            }
            (Object::Module(module), Field::Attribute(_)) => {
                s[module].is_member && is_data(vec![place])
            }
            _ => false,
        }
    }

    fn is_in_public_field(&self, object: ObjectId) -> bool {
        let s = self.s;
        let outer = s.with_holders(object, |place| matches!(s[place.0], Object::Container(..)));
        let is_visible = |place: &Place| {
            matches!(place.1, Field::Attribute(name) if is_public(name))
                && s.is_exposed(place.0, Exposure::Seen)
        };
        outer.iter().any(|&it| s.holders(it).iter().any(is_visible))
    }

    /// That of the variable or field, or of one that holds the container.
    pub(super) fn setting_declaration(&self, place: Place) -> Option<&'a Declaration> {
        let s = self.s;
        let declarations = |module: ModuleId| s[module].source.as_ref().map(|it| &it.declarations);
        let spellings: Vec<(ModuleId, String)> = match (s[place.0], place.1) {
            (Object::Module(module), Field::Attribute(name)) => vec![(module, name.to_owned())],
            (Object::Instance(class, _) | Object::Class(class), Field::Attribute(name)) => s[class]
                .classes()
                .map(|base| (s[base].module, format!("{}.{name}", s[base].name)))
                .collect(),
            (Object::Container(..), Field::Items) if s.can_be_edited(place.0) => {
                let mut holders = s.holders(place.0).iter().filter(|it| it.1 != Field::Items);
                return holders.find_map(|&holder| self.setting_declaration(holder));
            }
            _ => Vec::new(),
        };
        spellings.into_iter().filter(|_| !s.held(place).is_empty()).find_map(|(module, name)| {
            let own = declarations(module)?.setting(&name);
            own.or_else(|| {
                declarations(self.module)?.setting(&format!("{}.{name}", s.source(module).name))
            })
        })
    }

    /// The objects of this call that these are or hold.
    pub fn new_objects(&self, roots: &[Ref]) -> Vec<ObjectId> {
        let s = self.s;
        let is_new = |item: Ref| item.is_new() || matches!(s[item], Object::Class(_));
        let find = |root: Ref| {
            let all = self.reach(&[root], is_new);
            all.into_iter().filter(|it| it.is_new()).map(Ref::object).collect()
        };
        let (mut known, mut all) = (self.new_objects.borrow_mut(), Vec::new());
        for &root in roots.iter().filter(|&&it| is_new(it)) {
            all.extend(&*known.entry(root).or_insert_with(|| find(root)));
        }
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The object, and whatever holds it in the call that makes it.
    pub(super) fn new_holders(&self, object: ObjectId) -> Set<ObjectId> {
        let (s, mut found, mut next) = (self.s, Set::from_iter([object]), 0);
        while let Some(&inner) = found.get_index(next) {
            let holds = |place: &&Place| match s[place.0] {
                Object::Module(_) => false,
                Object::Class(class) if s[class].is_single => false,
                Object::Bound(..) | Object::Super(..) | Object::Namespace(_) => true,
                _ => self.held(**place).contains(&Ref::new(inner, Age::New)),
            };
            found.extend(s.holders(inner).iter().filter(holds).map(|place| place.0));
            next += 1;
        }
        found
    }

    /// The bodies that may edit the object in the call that makes it.
    pub fn early_editors(&self, object: ObjectId) -> Rc<FixedBitSet> {
        let mut editors = self.editors.borrow_mut();
        let find = || Rc::new(self.s.with_callers(self.early_writes(object).map(|it| it.at.0)));
        Rc::clone(editors.entry(object).or_insert_with(find))
    }

    pub(super) fn early_writes(
        &self,
        object: ObjectId,
    ) -> impl Iterator<Item = &'a Write> + use<'a> {
        let s = self.s;
        let fields =
            s.parts(object).iter().copied().filter(|&it| it != Field::Items).chain([Field::Items]);
        fields
            .flat_map(move |field| s.writes(Place(object, field)))
            .filter(|write| write.age == Age::New)
    }
}
