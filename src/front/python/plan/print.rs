//! A plan as text.

use std::fmt::{self, Display, Formatter};

use super::*;

impl Display for Plan<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let names: Vec<String> =
            self.bodies().map(|body| format!("{}@{}", self.s.body_name(body), body.0)).collect();
        writeln!(out, "plan of {}\n  runs {}", self.definition.name, names.join(", "))?;
        for Slot { name, kind, depth, is_cache, may_be_setting, .. } in &self.slots {
            let role = if *is_cache {
                "cache"
            } else if *may_be_setting {
                "setting"
            } else {
                "state"
            };
            writeln!(out, "  {role} {name}: {kind:?}, {depth} indexes")?;
        }
        for root in &self.roots {
            match *root {
                Root::Driver(body) | Root::Body(body) => {
                    writeln!(out, "  called: {}@{}", self.s.body_name(body), body.0)?
                }
                Root::Speculative(body) => {
                    writeln!(out, "  maybe called: {}@{}", self.s.body_name(body), body.0)?
                }
                Root::Meddling(slot, how) => {
                    writeln!(out, "  changed: {}, by {how:?}", self.slots[slot.0].name)?
                }
            }
        }
        self.concerns
            .conditions
            .iter()
            .try_for_each(|condition| writeln!(out, "  if {}", condition.message))?;
        self.concerns
            .doubt
            .iter()
            .try_for_each(|(_, reason)| writeln!(out, "  no proof: {}", reason.message))
    }
}
