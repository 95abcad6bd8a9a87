//! Four cells at a time, for kernels that the compiler does not vectorise well by itself: those that
//! sum, and those that read beside where they write. It is four on every processor, so all give the same sums.

use soundwake_grid::Real;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use fearless_simd::f64x4;
use fearless_simd::prelude::*;

pub const LANES: usize = 4;

/// Smaller values become zero. Ahead of a wave front they would otherwise decay into denormal
/// numbers, which processors handle many times more slowly.
pub const NEGLIGIBLE: f64 = 1e-100;

#[inline(always)]
pub fn flush(value: f64) -> f64 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value }
}

/// The values of one cell or of [`LANES`] cells.
pub trait Number:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    fn magnitude(self) -> Self;

    /// See [`flush`].
    fn flushed(self) -> Self;
}

impl Number for f64 {
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn flushed(self) -> Self {
        flush(self)
    }
}

impl<S: Simd> Number for f64x4<S> {
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn flushed(self) -> Self {
        let negligible = self.abs().simd_lt(NEGLIGIBLE).to_vector().cast_unsigned();
        Self::from_bits(self.to_bits() & !negligible)
    }
}

/// The place in a run of one cell or of [`LANES`] cells.
pub trait At: Copy {
    type Real: Real;
    type Values: Number;

    fn get(self, run: &[Self::Real]) -> Self::Values;

    fn set(self, run: &mut [Self::Real], values: Self::Values);

    /// One value for each of the cells.
    fn all(self, value: f64) -> Self::Values;
}

impl At for usize {
    type Real = f64;
    type Values = f64;

    #[inline(always)]
    fn get(self, run: &[f64]) -> f64 {
        run[self]
    }

    #[inline(always)]
    fn set(self, run: &mut [f64], value: f64) {
        run[self] = value;
    }

    #[inline(always)]
    fn all(self, value: f64) -> f64 {
        value
    }
}

/// [`LANES`] cells from a place on.
#[derive(Clone, Copy)]
pub struct Group<S>(pub S, pub usize);

impl<S: Simd> At for Group<S> {
    type Real = f64;
    type Values = f64x4<S>;

    #[inline(always)]
    fn get(self, run: &[f64]) -> f64x4<S> {
        f64x4::from_slice(self.0, &run[self.1..][..LANES])
    }

    #[inline(always)]
    fn set(self, run: &mut [f64], values: f64x4<S>) {
        values.store_slice(&mut run[self.1..][..LANES]);
    }

    #[inline(always)]
    fn all(self, value: f64) -> f64x4<S> {
        f64x4::splat(self.0, value)
    }
}

/// A sum kept lane by lane, with single cells apart.
#[derive(Clone, Copy)]
pub struct Sum<S: Simd>(f64x4<S>, f64);

impl<S: Simd> Sum<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(f64x4::splat(simd, 0.0), 0.0)
    }

    #[inline(always)]
    pub fn total(self) -> f64 {
        self.0.to_array().iter().sum::<f64>() + self.1
    }
}

impl<S: Simd> AddAssign<f64x4<S>> for Sum<S> {
    #[inline(always)]
    fn add_assign(&mut self, terms: f64x4<S>) {
        self.0 += terms;
    }
}

impl<S: Simd> AddAssign<f64> for Sum<S> {
    #[inline(always)]
    fn add_assign(&mut self, term: f64) {
        self.1 += term;
    }
}

/// Runs the body with an [`At`] for each group of cells of a run, and then for each cell left over.
macro_rules! for_lanes {
    ($simd:expr, $length:expr, |$at:ident| $body:expr) => {{
        let (length, mut place) = ($length, 0);
        while place <= length && length - place >= $crate::simd::LANES {
            let $at = $crate::simd::Group($simd, place);
            $body;
            place += $crate::simd::LANES;
        }
        for $at in place..length {
            $body;
        }
    }};
}

/// Compiles the body for both values of each flag, which it sees as constants.
macro_rules! specialised {
    ([], $body:expr) => { $body };
    ([$name:ident = $flag:expr $(, $names:ident = $flags:expr)*], $body:expr) => {
        if $flag {
            const $name: bool = true;
            specialised!([$($names = $flags),*], $body)
        } else {
            const $name: bool = false;
            specialised!([$($names = $flags),*], $body)
        }
    };
}

/// The array of the body's values for each of `$count` axes. A closure might not be inlined.
macro_rules! each_axis {
    ($count:expr, |$axis:ident| $body:expr) => {{
        let $axis = 0;
        let mut values = [$body; $count];
        let $axis = 1;
        values[1] = $body;
        if const { $count > 2 } {
            let $axis = $count - 1;
            values[$axis] = $body;
        }
        values
    }};
}

/// The sum of the body's values over `$count` axes.
macro_rules! sum_axes {
    ($count:expr, |$axis:ident| $body:expr) => {{
        let terms = $crate::simd::each_axis!($count, |$axis| $body);
        if const { $count > 2 } { terms[0] + terms[1] + terms[$count - 1] } else { terms[0] + terms[1] }
    }};
}

pub(crate) use {each_axis, for_lanes, specialised, sum_axes};
