//! Wakes the code that a slice needs, for as long as it can afford to.

use super::super::CLIENT;
use super::needs::Needs;
use super::tracking::Tracking;
use super::users::{Users, Want};
use super::{Set, Solver, TOP_LEVEL_DISCOUNT, Urgency};
use crate::front::python::code::{OpId, OpKind};
use crate::front::python::known;
use crate::front::python::program::uses::{Receiver, Usage, Use, Uses};

use crate::front::python::summary::facts::{Args, ClassKind, Exposure};
use crate::front::python::summary::objects::*;

/// What tracking an object is taken to cost, in operations.
const OBJECT_COST: usize = 20;
/// Code that takes more steps than this counts as that much larger.
const STEPS_PER_OPERATION: usize = 6;

impl Solver<'_> {
    pub(super) fn wake_for(&mut self, uses: &Uses, needs: &Needs, tracking: &Tracking) {
        let mut requests = self.requests(&Users { solver: self, uses, needs }, tracking);
        requests.retain(|it| it.0 <= self.slice.least_urgency && !it.1.is_empty());
        requests.sort_by_key(|it| it.0);
        let (mut promised, mut granted) = (self.slice.spent, None);
        for (urgency, wants) in requests {
            // What is more pressing may turn out to need the room.
            if granted.is_some_and(|it| it < urgency) {
                break;
            }
            let wants: Set<Want> =
                wants.into_iter().filter(|it| !self.is_awake(uses, it)).collect();
            let units: Set<(usize, usize, usize)> = wants.iter().map(|it| cost(uses, it)).collect();
            let total = promised + units.iter().map(|it| it.2).sum::<usize>();
            if self.can_afford(urgency, total) && units.len() <= urgency.breadth() {
                (promised, granted) = (total, Some(urgency));
                self.s.has_callers |= urgency >= Urgency::Trace && !wants.is_empty();
                wants.into_iter().for_each(|want| self.grant(uses, want, urgency));
            } else if urgency == Urgency::Essential && !wants.is_empty() {
                return self.s.is_cut_short = true;
            } else if urgency >= Urgency::Trace {
                // With one stray value, it is no matter how many more there are.
                self.slice.least_urgency = Urgency::Source;
                break;
            }
        }
    }

    /// `total` is how many operations the slice would then have.
    pub(super) fn can_afford(&self, urgency: Urgency, total: usize) -> bool {
        urgency <= self.slice.least_urgency
            && total.max(self.steps / STEPS_PER_OPERATION) < urgency.budget()
    }

    /// Each is of use only if all of it is granted.
    fn requests(&self, users: &Users, tracking: &Tracking) -> Vec<(Urgency, Vec<Want>)> {
        let needs = users.needs;
        let mut requests =
            Vec::from_iter(needs.given.iter().map(|&it| (Urgency::Essential, users.all_heirs(it))));
        for (&place, &urgency) in needs.places.iter().filter(|it| *it.1 <= self.slice.least_urgency)
        {
            requests.push((urgency, users.writers(place, urgency)));
        }
        let patches =
            needs.code.iter().flat_map(|&it| users.wholesale(it, Usage::STORE, false).to_vec());
        requests.push((Urgency::Essential, patches.collect()));
        let names = needs
            .outside
            .iter()
            .flat_map(|row| known::lookup(row))
            .flat_map(|it| it.effect.changed_through());
        let changes = names
            .flat_map(|name| users.uses.named(name))
            .filter(|it| it.usage.intersects(Usage::EDIT | Usage::CALL | Usage::TAKE));
        // Most modules that describe the outside keep state of their own, which any of their functions may change.
        let modules = needs
            .outside
            .iter()
            .filter_map(|row| row.split('.').next())
            .filter(|it| !known::is_broad(it));
        let alike = modules
            .flat_map(|name| users.uses.named(name))
            .filter(|it| it.receiver == Receiver::Imported);
        requests.push((Urgency::Source, alike.map(|&it| Want::Code(it)).collect()));
        requests.push((Urgency::Essential, changes.map(|&it| Want::Code(it)).collect()));
        if self.slice.least_urgency == Urgency::Spare {
            let loose = users
                .exposed_places(tracking)
                .into_iter()
                .flat_map(|(place, is_holder)| users.loose_uses(place, is_holder));
            requests.push((Urgency::Spare, loose.map(|&it| Want::Code(it)).collect()));
        }
        for (&place, holder) in
            tracking.holders.iter().filter(|it| it.1.urgency <= self.slice.least_urgency)
        {
            if holder.urgency == Urgency::Guard
                && holder.objects.iter().any(|&it| self.s.can_be_edited(it))
            {
                // No condition may deny an edit that is in plain sight.
                let edits = users
                    .readers(place, Usage::EDIT)
                    .into_iter()
                    .filter(|it| matches!(it, Want::Code(used) if !used.receiver.is_open()));
                requests.push((Urgency::Essential, edits.collect()));
            }
            let mut wants = users.readers(place, tracking.usage(self, place));
            if let Object::Class(class) = self.s[place.0] {
                wants.extend(users.all_heirs(class));
            }
            requests.push((holder.urgency, wants));
        }
        for (object, urgency) in
            tracking.with_urgency().filter(|it| it.1 <= self.slice.least_urgency)
        {
            if matches!(self.s[object], Object::Class(_)) {
                requests.push((urgency, users.makers(object)));
            }
        }
        requests
    }

    pub(super) fn is_awake(&self, uses: &Uses, want: &Want) -> bool {
        match *want {
            Want::Object(object) => {
                self.slice.tracked.contains(&object) || self.slice.seeds.contains_key(&object)
            }
            Want::Code(Use { file, scope: 0, op, .. }) => self.is_statement_awake(
                ModuleId(file as u32),
                uses.files[file].code(0).statement_of(op).start,
            ),
            Want::Code(used) => {
                self.slice.woken.contains_key(&(ModuleId(used.file as u32), used.scope))
            }
        }
    }

    fn grant(&mut self, uses: &Uses, want: Want, urgency: Urgency) {
        match want {
            Want::Object(object) => {
                let is_state = matches!(self.s[object], Object::Frame(_))
                    || self.s.class_of(object).is_some_and(|it| !self.s.defines(it, "__get__"));
                self.slice
                    .seeds
                    .insert(object, if is_state { Urgency::Guard } else { Urgency::Idle });
            }
            Want::Code(used) => {
                let module = self.module_of(&uses.files[used.file]);
                match used.scope {
                    0 => self.wake_statement(
                        module,
                        uses.files[used.file].code(0).statement_of(used.op),
                    ),
                    scope => self.wake_function(module, scope, urgency),
                }
            }
        }
    }

    pub(super) fn wake_definition(&mut self, module: ModuleId, index: usize) {
        let source = self.s.source(module).clone();
        let definition = &source.definitions()[index];
        let outermost = source.tree.outwards(definition.owner).filter(|&it| it != 0).last();
        let name = outermost.map_or(definition.attribute, |it| source.tree.scopes[it].name);
        let holder = self.make(Object::Module(module)).object();
        self.field(holder, Field::Attribute(name));
        if let Some(scope) = definition.scope.filter(|_| self.is_centre(module, index)) {
            self.wake_function(module, scope, Urgency::Essential);
        }
    }

    /// The functions around it are woken too, and the statement that defines the outermost.
    fn wake_function(&mut self, module: ModuleId, scope: usize, urgency: Urgency) {
        let source = self.s.source(module).clone();
        let functions = source
            .tree
            .outwards(scope)
            .filter(|&it| it != 0 && !source.captures().is_inline(&source.tree, it));
        let functions: Vec<usize> = functions.collect();
        functions
            .iter()
            .for_each(|&it| _ = self.slice.woken.entry((module, it)).or_insert(urgency));
        let code = source.code(0);
        let is_it = |&id: &OpId| matches!(code[id].kind, OpKind::Function(it) if Some(&it) == functions.last());
        if let Some(definition) = code.ids().find(is_it) {
            self.wake_statement(module, code.statement_of(definition));
        }
    }

    /// Lets clients use what is tracked, and follows the calls that bear on it.
    pub(super) fn use_tracked(&mut self, needs: &Needs, tracking: &Tracking) {
        for body in std::mem::take(&mut self.slice.dormant_drivers) {
            let (source, driver) = (self.s.source(self.s[body].module), self.s.driver(body));
            let place = driver.map(|it| {
                Place(it.owner, Field::Attribute(source.definitions()[it.definition].attribute))
            });
            let mut receivers = driver.into_iter().flat_map(|it| &self.s[it.receivers]);
            match place.is_some_and(|it| tracking.holders.contains_key(&it))
                || receivers
                    .any(|it| tracking.has(it.object()) && self.s.class_of(it.object()).is_some())
            {
                true => self.start_driver(body),
                false => self.slice.dormant_drivers.push(body),
            }
        }
        for object in tracking.objects() {
            let (Object::Class(class), item) = (self.s[object], Ref::new(object, Age::Old)) else {
                continue;
            };
            if self.s.is_exposed(object, Exposure::Seen)
                && self.s[class].builtin_base() != Some("type")
            {
                self.call(CLIENT, item, Args::CLIENT, self.sinks[Exposure::Handed as usize]);
            }
            if self.s.is_exposed(object, Exposure::Lost) {
                self.call_from_afar(item);
                if self.s[class].kind == ClassKind::Enum {
                    let (args, to) = (self.stray_arguments(), self.discarded());
                    self.run_constructors(self.slice.rest, class, args, to);
                }
            }
        }
        let sources =
            needs.sources.iter().filter(|_| self.can_afford(Urgency::Source, self.slice.spent));
        let eager: Vec<BodyId> = needs.eager.iter().chain(sources).copied().collect();
        eager.into_iter().for_each(|body| self.make_eager(body));
        self.follow_deferred(needs, tracking);
    }
}

/// The file and the scope or statement that must be woken, and how many operations that has.
fn cost(uses: &Uses, want: &Want) -> (usize, usize, usize) {
    match *want {
        Want::Object(object) => (usize::MAX, object.index(), OBJECT_COST),
        Want::Code(Use { file, scope: 0, op, .. }) => {
            let statement = uses.files[file].code(0).statement_of(op);
            (file, statement.start, statement.len() / TOP_LEVEL_DISCOUNT)
        }
        Want::Code(Use { file, scope, .. }) => {
            (file, scope, uses.files[file].code(scope).ops.len())
        }
    }
}
