//! Which steps to try dropping from a history, until no single one can go.

use std::ops::Range;

/// Passes go from the last step to the first, so that a step goes before those that it needs.
#[derive(Default)]
pub struct Shortening {
    steps: usize,
    /// How many steps this pass drops at once, or 0 after the last pass.
    width: usize,
    /// The steps from here on have had their turn in this pass.
    end: usize,
    has_dropped: bool,
}

impl Shortening {
    /// `steps` does not count the last call, which always stays.
    pub fn new(steps: usize) -> Shortening {
        Shortening { steps, width: steps.div_ceil(2), end: steps, has_dropped: false }
    }

    /// The runs of steps to try dropping, each on its own and in this order. None at the end.
    pub fn cuts(&self) -> Vec<Range<usize>> {
        if self.width == 0 {
            return Vec::new();
        }
        let ends = (1..=self.end).rev().step_by(self.width);
        ends.map(|end| end.saturating_sub(self.width)..end).collect()
    }

    /// Takes note of the first cut that kept the disagreement, if any did.
    pub fn record(&mut self, made: Option<Range<usize>>) {
        self.end = made.as_ref().map_or(0, |cut| cut.start);
        self.steps = self.steps.saturating_sub(made.as_ref().map_or(0, Range::len));
        self.has_dropped |= made.is_some();
        if self.end == 0 {
            self.width =
                if self.width > 1 { self.width.div_ceil(2) } else { self.has_dropped.into() };
            (self.end, self.has_dropped) = (self.steps, false);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Shortening;

    #[test]
    fn only_the_needed_steps_stay() {
        for length in 0..7 {
            for needed in 0..1u32 << length {
                let is_needed = |step: &usize| needed >> step & 1 == 1;
                let mut steps: Vec<usize> = (0..length).collect();
                let mut shortening = Shortening::new(length);
                while !shortening.cuts().is_empty() {
                    let mut cuts = shortening.cuts().into_iter();
                    let made = cuts.find(|cut| !steps[cut.clone()].iter().any(is_needed));
                    steps.drain(made.clone().unwrap_or_default());
                    shortening.record(made);
                }
                assert_eq!(steps, (0..length).filter(is_needed).collect::<Vec<_>>());
            }
        }
    }
}
