//! Who calls each body, and who writes each place.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

use super::*;
use crate::front::python::code::{OpId, OpKind};

use crate::front::python::program::Location;

type Handing = (At, NodeId, Exposure);

#[derive(Default)]
pub(super) struct Indexes {
    callers: Vec<Vec<At>>,
    /// The bodies that a client's call can reach.
    live: FixedBitSet,
    /// Those that an import can.
    imported: FixedBitSet,
    /// Those that it can reach while no client has changed anything.
    imported_first: FixedBitSet,
    writes: FxHashMap<Place, Vec<Write>>,
    handings: Vec<Handing>,
    /// For each object, the operations that hand it over, and the bodies that return it to clients.
    givers: OnceLock<FxHashMap<ObjectId, Vec<Handing>>>,
    /// Live operations that may change the outside, with their rows.
    outside_writes: Vec<(Name, At)>,
    imported_with: Vec<OnceLock<FxHashSet<ModuleId>>>,
    /// Each object that is copied with its fields, and where.
    copies: Vec<(ObjectId, At)>,

    handed: OnceLock<FxHashSet<Ref>>,
    lost_stores: OnceLock<FxHashMap<Name, At>>,
    pub lasting: OnceLock<FixedBitSet>,
    pub holders: OnceLock<FxHashMap<ObjectId, Vec<Place>>>,
}

#[derive(Clone, Copy)]
pub struct Write {
    pub at: At,
    /// That of the reference to the object.
    pub age: Age,
    pub value: Option<NodeId>,
    /// An import may make it while no client has changed anything.
    pub is_imported: bool,
}

impl Indexes {
    pub fn of(summary: &Summary) -> Indexes {
        let mut indexes =
            Indexes { callers: vec![Vec::new(); summary.bodies.len()], ..Indexes::default() };
        indexes.imported_with.resize_with(summary.modules.len(), OnceLock::new);
        let (mut clients, mut imports) = (Vec::new(), Vec::new());
        for (id, body) in (0..).map(BodyId).zip(&summary.bodies) {
            match &body.role {
                Role::Client => clients.push(id),
                Role::Driver(driver) => clients.extend(driver.is_public.then_some(id)),
                Role::Import => imports.push(id),
                Role::Function(_) | Role::Helper => {}
            }
            for &(op, fact) in &body.facts {
                let at = At(id, op);
                let mut write = |place, age, value| {
                    let is_imported = summary.import_facts(id).binary_search(&(op, fact)).is_ok();
                    indexes.writes.entry(place).or_default().push(Write {
                        at,
                        age,
                        value,
                        is_imported,
                    })
                };
                match fact {
                    Fact::Calls(callee) => indexes.callers[callee.index()].push(at),
                    Fact::Writes(holder, field, value) => {
                        write(Place(holder.object(), field), holder.age(), value)
                    }
                    Fact::Clears(memo) | Fact::Consults(memo) => {
                        write(Place(memo, Field::Keys), Age::Old, None)
                    }
                    Fact::Copies(object) => indexes.copies.push((object, at)),
                    Fact::Hands(values, exposure) => indexes.handings.push((at, values, exposure)),
                    Fact::Outside(row) | Fact::Foreign(row)
                        if summary[body.module].is_member
                            && summary.may_change_outside(at, row) =>
                    {
                        indexes.outside_writes.push((row, at))
                    }
                    _ => {}
                }
            }
        }
        indexes.imported_first = summary.closure(imports.clone(), |body| {
            summary
                .import_facts(body)
                .iter()
                .filter_map(|it| if let Fact::Calls(callee) = it.1 { Some(callee) } else { None })
        });
        (indexes.live, indexes.imported) =
            (summary.with_callees(clients), summary.with_callees(imports));
        indexes.outside_writes.retain(|(_, at)| indexes.live.contains(at.0.index()));
        indexes
    }
}

impl Summary {
    pub fn facts(&self, At(body, op): At) -> impl Iterator<Item = Fact> + Clone {
        let facts = &self[body].facts;
        let start = facts.partition_point(|fact| fact.0 < op);
        facts[start..].iter().take_while(move |fact| fact.0 == op).map(|fact| fact.1)
    }

    /// Those of the operation, and of the work that builtins do for it.
    pub fn facts_with_helpers(&self, at: At) -> IndexSet<Fact, FxBuildHasher> {
        let (mut facts, mut next) = (IndexSet::from_iter(self.facts(at)), 0);
        while let Some(&fact) = facts.get_index(next) {
            if let Fact::Calls(helper) = fact
                && matches!(self[helper].role, Role::Helper)
            {
                facts.extend(self[helper].facts.iter().map(|it| it.1));
            }
            next += 1;
        }
        facts
    }

    /// What its operands may be.
    pub fn operands(&self, at: At) -> Vec<Ref> {
        let args = self.op(at).into_iter().flat_map(|op| &op.args);
        args.flat_map(|&arg| &self[self.node_of(At(at.0, arg))]).copied().collect()
    }

    pub fn callees(&self, body: BodyId) -> impl Iterator<Item = BodyId> {
        self[body].facts.iter().filter_map(|fact| match fact.1 {
            Fact::Calls(callee) => Some(callee),
            _ => None,
        })
    }

    /// Its callees, and the generators and coroutines that it makes.
    pub fn started_by(&self, body: BodyId) -> impl Iterator<Item = BodyId> {
        self[body].facts.iter().filter_map(|fact| match fact.1 {
            Fact::Calls(callee) | Fact::Starts(callee) => Some(callee),
            _ => None,
        })
    }

    pub fn callers(&self, body: BodyId) -> &[At] {
        &self.indexes.callers[body.index()]
    }

    /// The bodies, and all that can call them.
    pub fn with_callers(&self, bodies: impl IntoIterator<Item = BodyId>) -> FixedBitSet {
        self.closure(bodies, |body| self.callers(body).iter().map(|caller| caller.0))
    }

    pub fn with_callees(&self, bodies: impl IntoIterator<Item = BodyId>) -> FixedBitSet {
        self.closure(bodies, |body| self.callees(body))
    }

    pub fn closure<I: Iterator<Item = BodyId>>(
        &self,
        bodies: impl IntoIterator<Item = BodyId>,
        next: impl Fn(BodyId) -> I,
    ) -> FixedBitSet {
        let (mut found, mut pending) =
            (FixedBitSet::with_capacity(self.bodies.len()), Vec::from_iter(bodies));
        while let Some(body) = pending.pop() {
            if !found.put(body.index()) {
                pending.extend(next(body));
            }
        }
        found
    }

    /// Whether it can run after import.
    pub fn is_live(&self, body: BodyId) -> bool {
        self.indexes.live.contains(body.index())
    }

    /// What the body may do in an import, while no client has changed anything.
    pub fn import_facts(&self, body: BodyId) -> &[(OpId, Fact)] {
        self[body].import_facts.as_deref().unwrap_or(&self[body].facts)
    }

    pub fn is_import_fact(&self, at: At, fact: Fact) -> bool {
        self.indexes.imported_first.contains(at.0.index())
            && self.import_facts(at.0).binary_search(&(at.1, fact)).is_ok()
    }

    /// The operations of modules' bodies that can lead to this one, through bodies that `passes`
    /// accepts. With `is_first`, only while no client has changed anything.
    pub fn import_roots(&self, at: At, is_first: bool, passes: impl Fn(BodyId) -> bool) -> Vec<At> {
        let (mut seen, mut pending, mut roots) = (FxHashSet::default(), vec![at], Vec::new());
        while let Some(at) = pending.pop() {
            if matches!(self[at.0].role, Role::Import) {
                roots.push(at);
            } else if self.indexes.imported.contains(at.0.index())
                && seen.insert(at.0)
                && passes(at.0)
            {
                let callers = self.callers(at.0).iter();
                pending.extend(
                    callers.filter(|&&it| !is_first || self.is_import_fact(it, Fact::Calls(at.0))),
                );
            }
        }
        roots
    }

    /// The modules that are imported whenever this one is, itself among them.
    pub fn imported_with(&self, module: ModuleId) -> &FxHashSet<ModuleId> {
        self.indexes.imported_with[module.index()].get_or_init(|| self.find_imported_with(module))
    }

    fn find_imported_with(&self, module: ModuleId) -> FxHashSet<ModuleId> {
        self.imported_by(self.packages_of(module).chain([module]).collect())
    }

    fn packages_of(&self, module: ModuleId) -> impl Iterator<Item = ModuleId> {
        let folders = self[module].source.iter().flat_map(|source| {
            source.file.ancestors().skip(1).take_while(|folder| *folder != source.root)
        });
        let files = folders.map(|folder| Location::Source(folder.join("__init__.py")));
        files.filter_map(|file| Some(ModuleId(self.modules.get_index_of(&file)? as u32)))
    }

    /// Whether its top package imports it, so that no client has a say in when it runs.
    pub fn is_imported_by_packages(&self, module: ModuleId) -> bool {
        self.packages_of(module).last().is_some_and(|top| self.imported_with(top).contains(&module))
    }

    /// The modules that have surely run to their end when this one's imports have.
    pub fn imported_before(&self, module: ModuleId) -> FxHashSet<ModuleId> {
        let direct = self.imports.get(&module).into_iter().flatten().copied();
        self.imported_by(
            direct.filter(|&it| !self.imported_by(vec![it]).contains(&module)).collect(),
        )
    }

    fn imported_by(&self, mut pending: Vec<ModuleId>) -> FxHashSet<ModuleId> {
        let mut found = FxHashSet::default();
        while let Some(module) = pending.pop() {
            if found.insert(module) {
                pending.extend(self.imports.get(&module).into_iter().flatten());
            }
        }
        found
    }

    /// Those that name the place. For the entries of an `lru_cache`, the field is `Keys`.
    pub fn writes(&self, place: Place) -> &[Write] {
        self.indexes.writes.get(&place).map_or(&[], Vec::as_slice)
    }

    /// Those that reach an attribute by a computed name.
    pub fn computed_writes(&self, Place(object, field): Place) -> impl Iterator<Item = &Write> {
        let covers = move |part: &&Field| matches!((**part, field), (Field::Computed(prefix), Field::Attribute(name)) if name.starts_with(prefix));
        self.parts(object)
            .iter()
            .filter(covers)
            .flat_map(move |&part| self.writes(Place(object, part)))
    }

    pub fn outside_writes(&self) -> &[(Name, At)] {
        &self.indexes.outside_writes
    }

    /// Whether code that the summary leaves out may change the place.
    pub fn is_unsettled(&self, place: Place) -> bool {
        let can_change = match place.1 {
            Field::Items => self.can_be_edited(place.0),
            field => matches!(field, Field::Attribute(_) | Field::Computed(_)),
        };
        self.is_slice && can_change && !self[place.0].is_untyped() && !self.settled.contains(&place)
    }

    pub fn is_passed_around(&self, module: ObjectId) -> bool {
        self.passed_around.contains(&module)
    }

    /// The functions whose code or defaults are replaced, the classes that gain a special method,
    /// and the modules that are run again.
    pub fn patches(&self) -> impl Iterator<Item = &(ObjectId, At)> {
        self.patches.iter()
    }

    pub fn copies(&self) -> &[(ObjectId, At)] {
        &self.indexes.copies
    }

    /// An assignment of this attribute, after its making, of an object that has been lost track of.
    pub fn store_to_lost(&self, name: Name) -> Option<At> {
        let all = self.indexes.lost_stores.get_or_init(|| {
            let mut stores: FxHashMap<Name, At> = FxHashMap::default();
            for (&Place(object, field), writes) in &self.indexes.writes {
                let (Field::Attribute(name), true) =
                    (field, self.is_exposed(object, Exposure::Lost))
                else {
                    continue;
                };
                let is_change = |it: &&Write| {
                    let scope = self
                        .scope_of(it.at.0)
                        .filter(|scope| scope.name != "__init__" && scope.name != "__get__");
                    it.age != Age::New
                        && self.is_live(it.at.0)
                        && self[self[it.at.0].module].is_member
                        && scope.is_some()
                        && self.op(it.at).is_some_and(|op| {
                            matches!(op.kind, OpKind::SetAttribute(_) | OpKind::StoreGlobal(_))
                        })
                };
                for write in writes.iter().filter(is_change) {
                    stores.entry(name).and_modify(|it| *it = write.at.min(*it)).or_insert(write.at);
                }
            }
            stores
        });
        all.get(name).copied()
    }

    pub fn is_handed(&self, item: Ref) -> bool {
        self.indexes
            .handed
            .get_or_init(|| self[self.handed].iter().copied().collect())
            .contains(&item)
    }

    /// Where any of the objects may be so exposed, in order. A result counts as its body's first operation.
    pub fn handings<'o>(
        &self,
        objects: impl IntoIterator<Item = &'o ObjectId>,
        exposure: Exposure,
    ) -> Vec<(At, NodeId)> {
        let all = self.indexes.givers.get_or_init(|| {
            let results = self
                .callees(BodyId(0))
                .map(|body| (At(body, OpId(0)), self[body].result, Exposure::Handed));
            let mut givers: FxHashMap<ObjectId, Vec<_>> = FxHashMap::default();
            for handing in self.indexes.handings.iter().copied().chain(results) {
                let awaited = self[handing.1]
                    .iter()
                    .filter(|&&it| matches!(self[it], Object::Generator(_)))
                    .flat_map(|it| self.held(Place(it.object(), Field::Callee)));
                for item in self[handing.1].iter().chain(awaited).filter(|&&it| self[it].has_age())
                {
                    givers.entry(item.object()).or_default().push(handing);
                }
            }
            givers
        });
        let own = objects.into_iter().filter_map(|it| all.get(it)).flatten();
        let mut found: Vec<_> = own.filter(|it| it.2 == exposure).map(|it| (it.0, it.1)).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The places that `Fact::Reads` stands for.
    pub fn places_read(&self, holder: Ref, field: Field) -> Vec<Place> {
        let mut holders = vec![holder.object()];
        if let Object::Instance(class, _) | Object::Class(class) = self[holder] {
            let bases = match field {
                Field::Attribute(name) => self.searched(class, None, name).0,
                Field::Computed(_) => self[class].lineage.iter().map(|it| it.0).collect(),
                _ => Vec::new(),
            };
            let classes = bases.into_iter().filter_map(|base| match base {
                Base::Class(base) => Some(self[base].object),
                Base::Builtin(_) | Base::Unknown(_) => None,
            });
            holders.extend(classes.filter(|&class| class != holder.object()));
        }
        let Field::Computed(prefix) = field else {
            return holders.into_iter().map(|holder| Place(holder, field)).collect();
        };
        let is_meant = |part: &&Field| match part {
            Field::Attribute(name) => name.starts_with(prefix),
            part => matches!(part, Field::Computed(_)),
        };
        let parts = |holder| {
            self.parts(holder).iter().filter(is_meant).map(move |&part| Place(holder, part))
        };
        holders.into_iter().flat_map(parts).collect()
    }
}
