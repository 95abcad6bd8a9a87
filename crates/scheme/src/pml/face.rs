//! The PML's equation for λ, and its energy law, on one face.

use crate::simd::Number;

/// The damping across faces (`own`) and along them (`other`). Two dampings ξ and η along a face act as ξ + η + ξη.
#[derive(Clone, Copy)]
pub struct Face<V> {
    /// Whether `own` and `other` can be other than zero.
    damped: [bool; 2],
    own: V,
    /// 1/(1 + own).
    pub inverse: V,

    pub other: V,
}

impl<V> Face<V> {
    #[inline(always)]
    pub fn new(damped: [bool; 2], [own, inverse]: [V; 2], other: V) -> Self {
        Self { damped, own, inverse, other }
    }
}

impl<V: Number> Face<V> {
    /// The trapezoid rule for λ_t + own λ = (other − own) ∇p, for every kernel of both schemes. Returns λ at
    /// the centre of the step, and the next memory. The implicit scheme's memory is λ at the last half step,
    /// and the explicit scheme's is that over 1 + own.
    #[inline(always)]
    pub fn update<const IMPLICIT: bool>(self, memory: V, gradient: V) -> (V, V) {
        let lambda = self.driven(gradient) + if IMPLICIT { self.divided(memory) } else { memory };
        (lambda, if IMPLICIT { lambda + lambda } else { self.divided(lambda + lambda) } - memory)
    }

    /// As [`Self::update`] where two axes along the face are damped, which adds ξη ∇q to λ_t, with q_t = p. `drive`
    /// is their product times the gradient of q at the last half step, over τ/2.
    #[inline(always)]
    pub fn update_with<const IMPLICIT: bool>(self, drive: V, memory: V, gradient: V) -> (V, V) {
        let drive = if IMPLICIT { drive } else { self.divided(drive) };
        let (lambda, next) = self.update::<IMPLICIT>(memory + drive, gradient);
        (lambda, next + drive)
    }

    /// The part of λ that comes from this step's gradient.
    #[inline(always)]
    pub fn driven(self, gradient: V) -> V {
        match self.damped {
            [true, true] => (self.other - self.own) * self.inverse * gradient,
            [true, false] => (self.inverse + -1.0) * gradient,
            [false, _] => self.other * gradient,
        }
    }

    /// The flux χ = ∇p̄ + λ̄ of an implicit step, and the next memory.
    #[inline(always)]
    pub fn implicit(self, memory: V, gradient: V) -> (V, V) {
        let (lambda, next) = self.update::<true>(memory, gradient);
        (gradient + lambda, next)
    }

    /// What the implicit energy law dissipates here, and its term for the varying damping.
    #[inline(always)]
    pub fn work(self, flux: V, gradient: V) -> [V; 2] {
        let (own, other) = (self.own, self.other);
        match self.damped {
            [true, true] => {
                let part = self.own_part();
                let dissipated = own * (part + 1.0) * flux * flux + other * part * gradient * gradient;
                [dissipated, (own + other) * flux * gradient]
            }
            [true, false] => [(own + own) * flux * flux, own * flux * gradient],
            [false, _] => [own, other * flux * gradient],
        }
    }

    /// Twice the implicit energy, given the gradient at the half step.
    #[inline(always)]
    pub fn twice_energy(self, memory: V, gradient: V) -> V {
        let flux = gradient + memory;
        if self.damped[0] { flux * flux + self.own_part() * memory * memory } else { flux * flux }
    }

    /// own/(own + other), and zero on an undamped face.
    #[inline(always)]
    fn own_part(self) -> V {
        self.own / (self.own + self.other + f64::MIN_POSITIVE)
    }

    #[inline(always)]
    fn divided(self, value: V) -> V {
        if self.damped[0] { value * self.inverse } else { value }
    }
}

/// The `other` and the product of two dampings along a face.
#[inline(always)]
pub fn combined<V: Number>(first: V, second: V) -> [V; 2] {
    [first + second + first * second, first * second]
}

impl Face<f64> {
    /// Whether it is as in open fluid.
    pub fn is_undamped(self) -> bool {
        self.own == 0.0 && self.other == 0.0
    }
}
