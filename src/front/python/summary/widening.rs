//! When a set takes one wider object in place of more.

use super::objects::{Loss, Object};

/// A set takes this many objects, strings and plain values.
const USUAL: Counts = Counts { objects: MAX_OBJECTS, texts: 12, plains: 6 };
pub const MAX_OBJECTS: u8 = 48;

#[derive(Clone, Copy, Default)]
pub struct Room {
    pub width: Width,
    taken: Counts,
    has: Option<Loss>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Width {
    #[default]
    Unlimited,

    Usual,
    /// For what goes into or comes out of an access to a lost object.
    Stray,
    /// It is known beforehand that too much will come.
    Shut,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    objects: u8,
    texts: u8,
    plains: u8,
}

/// What becomes of an object that is new to a set.
pub enum Admission {
    Kept,
    /// The set has something that stands for it.
    Covered,
    Replaced(Object),
    Lost(Loss),
}

impl Room {
    pub fn of(width: Width) -> Room {
        Room { width, ..Room::default() }
    }

    fn limits(&self) -> Counts {
        match self.width {
            Width::Unlimited | Width::Usual => USUAL,
            Width::Stray => Counts { objects: 6, ..USUAL },
            Width::Shut => Counts::default(),
        }
    }

    /// What stands for any more objects, if there is no room for them.
    pub fn loss(&self) -> Option<Loss> {
        let is_full = self.taken.objects >= self.limits().objects;
        let loss = if self.width == Width::Stray { Loss::Stray } else { Loss::Unresolved };
        (is_full && self.width != Width::Unlimited).then_some(loss)
    }

    pub fn admit(&mut self, object: Object) -> Admission {
        let limits = self.limits();
        let take = |taken: &mut u8, limit: u8, wider: Object| match *taken < limit {
            true => {
                *taken += 1;
                Admission::Kept
            }
            false => Admission::Replaced(wider),
        };
        match (object, self.has) {
            _ if self.width == Width::Unlimited => Admission::Kept,
            (Object::LOST, _) if self.width == Width::Stray => Admission::Replaced(Object::STRAY),
            (Object::Plain(None), _) => Admission::Kept,
            (Object::Plain(_), Some(Loss::Unresolved)) => Admission::Replaced(Object::PLAIN),
            (Object::Scalar(_) | Object::Text(_) | Object::Prefixed(_), Some(Loss::Unresolved))
            | (Object::STRAY | Object::Resource(_) | Object::Foreign(_), Some(Loss::Unresolved)) => {
                Admission::Covered
            }
            (Object::Lost(loss), _) => {
                self.has = Some(loss);
                Admission::Kept
            }
            (Object::Scalar(_), _) => Admission::Kept,
            (Object::Text(_) | Object::Prefixed(_), _) => {
                take(&mut self.taken.texts, limits.texts, Object::STR)
            }
            (Object::Plain(_), _) => take(&mut self.taken.plains, limits.plains, Object::PLAIN),
            _ if let Some(loss) = self.loss() => Admission::Lost(loss),
            _ => take(&mut self.taken.objects, limits.objects, Object::LOST),
        }
    }
}
