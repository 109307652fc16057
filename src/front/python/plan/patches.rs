//! What the library itself does to things that a proof takes to be fixed: code, and the outside.

use super::concerns::outside;
use super::*;
use crate::front::python::known::{self, Outside};

impl Plan<'_> {
    pub(super) fn check_patches(&mut self) {
        let s = self.s;
        for &(object, at) in s.patches() {
            let is_affected = |item: Ref| match (s[object], s[item]) {
                (Object::Class(patched), Object::Instance(class, _)) => s.derives(class, patched),
                _ => false,
            };
            let is_run = self
                .bodies()
                .any(|body| matches!(s[body].role, Role::Function(it) if it == object));
            let is_reloaded = matches!(s[object], Object::Module(_))
                && s.is_live(at.0)
                && self.footprint.reads.keys().any(|it| it.0 == object);
            if is_run
                || is_reloaded
                || matches!(s[object], Object::Class(_)) && self.values().any(is_affected)
            {
                let message = format!(
                    "`{}` changes how `{}` behaves",
                    self.excerpt(at),
                    s.object_name(object)
                );
                return self.doubt(Cause::Reflection, at, message);
            }
        }
    }

    /// A condition must not deny what the source shows.
    pub(super) fn check_own_outside_writes(&mut self, row: Name, read: At) {
        let (s, source) = (self.s, outside(row));
        let module = |row: Name| row.split('.').next();
        let is_narrow = matches!(
            source,
            Outside::Environment | Outside::Decimal | Outside::Locale | Outside::TimeZone
        );
        let is_broad = module(row).is_some_and(known::is_broad);
        let is_alike = |other: Name| {
            is_narrow
                && (known::lookup(other).is_some() && outside(other) == source
                    || other == "time.tzset")
                || module(other) == module(row) && !is_broad
        };
        let is_relative =
            ["cwd", "cwdb", "abspath", "relpath", "absolute"].iter().any(|it| row.ends_with(it));
        let mut writes = s.outside_writes().iter().filter(|&&(other, at)| {
            // What the target calls for its effect is otherwise taken for part of its reading.
            let is_own = self.footprint.bodies.contains(&at.0);
            s[at.0].focus.is_none()
                && (is_alike(other) && (is_narrow || !is_own)
                    || source == Outside::Files && s.writes_file(at, other)
                    || is_relative && other == "os.chdir")
        });
        if let Some(&(_, at)) = writes.next() {
            let message = format!(
                "`{}` may change {}, which `{}` reads",
                self.excerpt(at),
                source.phrase(),
                self.excerpt(read)
            );
            self.doubt(Cause::ChangesOutside, at, message);
        }
    }
}
