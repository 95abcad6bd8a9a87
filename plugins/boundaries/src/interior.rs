use soundwake_plugin::prelude::*;

/// The two terms that put out whatever sound gets into a body.
#[derive(Clone, Copy)]
pub struct Interior {
    damping: f64,
    penalty: f64,
}

impl Interior {
    /// Fills in the defaults of the paper's α and β.
    pub fn new(
        damping: &mut Option<NonNegative>,
        penalty: &mut Option<NonNegative>,
        context: &Context,
    ) -> Self {
        let rate = context.speed / context.interface_width;
        Self {
            damping: damping.get_or_insert(NonNegative(0.1 * rate)).0,
            penalty: penalty.get_or_insert(NonNegative(1e-3 * rate * rate)).0,
        }
    }

    /// Adds a share of both terms.
    #[inline(always)]
    pub fn add(&self, share: f64, terms: &mut CellTerms) {
        terms.damping += share * self.damping;
        terms.penalty += share * self.penalty;
    }
}
