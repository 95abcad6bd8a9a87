//! A patch's state as a message, for another rank. Its coefficients are made anew there.

use soundwake_grid::AnyField;

use crate::patch::state::Patch;

impl<const D: usize> Patch<D> {
    /// Adds its fields and its forcing to a message, and gives up their memory.
    pub fn pack(&mut self, message: &mut Vec<f64>) {
        let is_inactive = self.inactive;
        message.extend([is_inactive, self.earlier.is_empty()].map(f64::from));
        std::mem::take(&mut self.forcing).pack(message);
        let earlier = std::mem::take(&mut self.earlier);
        for field in self.fields_mut().map(std::mem::take).chain([earlier]).filter(|_| !is_inactive) {
            message.extend_from_slice(&field.widened());
        }
    }

    /// Takes what [`Self::pack`] added from the start of a message. It must be silent so far.
    pub fn unpack(&mut self, message: &mut &[f64]) {
        let [is_inactive, lacks_earlier] = [(); 2].map(|()| message.split_off_first() == Some(&1.0));
        let mut earlier = if lacks_earlier {
            AnyField::default()
        } else {
            AnyField::zeros(&self.frame(), self.now.precision())
        };
        self.forcing.unpack(message);
        for field in self.fields_mut().chain([&mut earlier]).filter(|_| !is_inactive) {
            field
                .edit(|values| values.copy_from_slice(message.split_off(..values.len()).unwrap_or_default()));
        }
        (self.inactive, self.earlier) = (is_inactive, earlier);
    }
}
