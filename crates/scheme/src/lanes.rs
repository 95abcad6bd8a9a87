//! As many cells at a time as the processor's vectors hold, in either precision. The explicit kernels use these.

use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use fearless_simd::SimdFloatElement;
use fearless_simd::prelude::*;
use soundwake_grid::Real;

use crate::simd::{At, NEGLIGIBLE, Number};

/// The most lanes of any vector.
pub const MOST_LANES: usize = 16;

/// A type that kernels compute in.
pub trait Scalar:
    Real
    + SimdFloatElement
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    type Vector<S: Simd>: SimdFloat<S, Element = Self>;

    /// See [`NEGLIGIBLE`].
    const NEGLIGIBLE: Self;
}

impl Scalar for f64 {
    type Vector<S: Simd> = S::f64s;
    const NEGLIGIBLE: f64 = NEGLIGIBLE;
}

impl Scalar for f32 {
    type Vector<S: Simd> = S::f32s;
    const NEGLIGIBLE: f32 = 1e-30;
}

/// The value of one cell.
#[derive(Clone, Copy)]
pub struct Lone<T>(pub T);

/// The values of a vector of cells.
#[derive(Clone, Copy)]
pub struct Lanes<S: Simd, T: Scalar>(T::Vector<S>);

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {
        $(
            operators!([T: Scalar] Lone<T>, $operator $method);
            operators!([S: Simd, T: Scalar] Lanes<S, T>, $operator $method);
        )*
    };
    ([$($generics:tt)*] $type:ty, $operator:ident $method:ident) => {
        impl<$($generics)*> $operator for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<$($generics)*> $operator<f64> for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(T::nearest(other)))
            }
        }
    };
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<T: Scalar> Neg for Lone<T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd, T: Scalar> Neg for Lanes<S, T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<T: Scalar> Number for Lone<T> {
    #[inline(always)]
    fn magnitude(self) -> Self {
        Self(T::nearest(Into::<f64>::into(self.0).abs()))
    }

    #[inline(always)]
    fn flushed(self) -> Self {
        if self.magnitude().0 < T::NEGLIGIBLE { Self(T::default()) } else { self }
    }
}

impl<S: Simd, T: Scalar> Number for Lanes<S, T> {
    #[inline(always)]
    fn magnitude(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    fn flushed(self) -> Self {
        let zero = T::Vector::<S>::splat(self.0.token(), T::default());
        Self(self.0.abs().simd_lt(T::NEGLIGIBLE).select(zero, self.0))
    }
}

/// The place of one cell.
#[derive(Clone, Copy)]
pub struct Cell<T>(pub usize, pub PhantomData<T>);

/// A vector of cells from a place on.
#[derive(Clone, Copy)]
pub struct Cells<S, T>(pub S, pub usize, pub PhantomData<T>);

impl<T: Scalar> At for Cell<T> {
    type Real = T;
    type Values = Lone<T>;

    #[inline(always)]
    fn get(self, run: &[T]) -> Lone<T> {
        Lone(run[self.0])
    }

    #[inline(always)]
    fn set(self, run: &mut [T], value: Lone<T>) {
        run[self.0] = value.0;
    }

    #[inline(always)]
    fn all(self, value: f64) -> Lone<T> {
        Lone(T::nearest(value))
    }
}

impl<S: Simd, T: Scalar> At for Cells<S, T> {
    type Real = T;
    type Values = Lanes<S, T>;

    #[inline(always)]
    fn get(self, run: &[T]) -> Lanes<S, T> {
        Lanes(T::Vector::<S>::from_slice(self.0, &run[self.1..][..Self::COUNT]))
    }

    #[inline(always)]
    fn set(self, run: &mut [T], values: Lanes<S, T>) {
        values.0.store_slice(&mut run[self.1..][..Self::COUNT]);
    }

    #[inline(always)]
    fn all(self, value: f64) -> Lanes<S, T> {
        Lanes(T::Vector::<S>::splat(self.0, T::nearest(value)))
    }
}

/// A sum in double precision. Each place of a run has its column, so the order of the terms is the same for every
/// width of vector.
#[derive(Clone, Copy)]
pub struct Columns([f64; COLUMNS + MOST_LANES]);

const COLUMNS: usize = 2 * MOST_LANES;

impl Columns {
    pub const ZERO: Self = Self([0.0; COLUMNS + MOST_LANES]);

    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.0[..COLUMNS].iter().sum()
    }
}

impl<T: Scalar> Cell<T> {
    /// `factor` times the value of a run in double precision.
    #[inline(always)]
    pub fn scaled(self, run: &[f64], factor: f64) -> Lone<T> {
        self.all(run[self.0] * factor)
    }

    /// Adds a product to a sum. In single precision it could underflow.
    #[inline(always)]
    pub fn add_product(self, sum: &mut Columns, first: Lone<T>, second: Lone<T>) {
        sum.0[self.0 % COLUMNS] += Into::<f64>::into(first.0) * Into::<f64>::into(second.0);
    }
}

impl<S: Simd, T: Scalar> Cells<S, T> {
    pub const COUNT: usize = T::Vector::<S>::LEN;

    /// As [`Cell::scaled`].
    #[inline(always)]
    pub fn scaled(self, run: &[f64], factor: f64) -> Lanes<S, T> {
        let (run, mut values) = (&run[self.1..][..Self::COUNT], [T::default(); MOST_LANES]);
        for lane in 0..Self::COUNT {
            values[lane] = T::nearest(run[lane] * factor);
        }
        Lanes(T::Vector::<S>::from_slice(self.0, &values[..Self::COUNT]))
    }

    /// As [`Cell::add_product`].
    #[inline(always)]
    pub fn add_product(self, sum: &mut Columns, first: Lanes<S, T>, second: Lanes<S, T>) {
        let (columns, first, second) =
            (&mut sum.0[self.1 % COLUMNS..][..Self::COUNT], first.0.as_slice(), second.0.as_slice());
        for lane in 0..Self::COUNT {
            columns[lane] += Into::<f64>::into(first[lane]) * Into::<f64>::into(second[lane]);
        }
    }
}

/// The sum of the magnitudes that a kernel wrote. Its last digits depend on the processor.
pub struct Size<S: Simd, T: Scalar>(Lanes<S, T>, Lone<T>);

impl<S: Simd, T: Scalar> Size<S, T> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(Cells(simd, 0, PhantomData).all(0.0), Lone(T::default()))
    }

    #[inline(always)]
    pub fn total(self) -> f64 {
        self.0.0.as_slice().iter().chain([&self.1.0]).map(|&part| Into::<f64>::into(part)).sum()
    }
}

impl<S: Simd, T: Scalar> AddAssign<Lanes<S, T>> for Size<S, T> {
    #[inline(always)]
    fn add_assign(&mut self, values: Lanes<S, T>) {
        self.0 = self.0 + values.magnitude();
    }
}

impl<S: Simd, T: Scalar> AddAssign<Lone<T>> for Size<S, T> {
    #[inline(always)]
    fn add_assign(&mut self, value: Lone<T>) {
        self.1 = self.1 + value.magnitude();
    }
}

/// The number of cells in a vector.
#[inline(always)]
pub fn count<S: Simd, T: Scalar>(_: S) -> usize {
    Cells::<S, T>::COUNT
}

/// Runs the body with an [`At`] for each vector of cells of a run, and then for each cell left over.
macro_rules! for_cells {
    ($simd:expr, $real:ty, $length:expr, |$at:ident| $body:expr) => {{
        let (length, lanes, mut place) = ($length, $crate::lanes::count::<_, $real>($simd), 0);
        while place <= length && length - place >= lanes {
            let $at = $crate::lanes::Cells($simd, place, std::marker::PhantomData::<$real>);
            $body;
            place += lanes;
        }
        for place in place..length {
            let $at = $crate::lanes::Cell(place, std::marker::PhantomData::<$real>);
            $body;
        }
    }};
}

pub(crate) use for_cells;
