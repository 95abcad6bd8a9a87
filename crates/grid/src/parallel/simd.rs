//! Chooses the vector instructions at run time. Every loop that should use them runs inside [`crate::vectorised`].

use std::sync::LazyLock;

pub use fearless_simd;
use fearless_simd::Level;

/// The best instructions that the processor has. With `SOUNDWAKE_SIMD=baseline` in the environment, they are
/// those that every processor of its family has, and `SOUNDWAKE_SIMD=avx2` stops short of AVX-512.
#[inline]
pub fn level() -> Level {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var_os("SOUNDWAKE_SIMD") {
        Some(choice) if choice == "baseline" => Level::baseline(),
        #[cfg(target_arch = "x86_64")]
        Some(choice) if choice == "avx2" => Level::new().as_avx2().map_or(Level::baseline(), Level::Avx2),
        _ => Level::new(),
    });
    *LEVEL
}

/// Compiles the body for AVX2 and for any x86-64, and runs what the processor can. All that it calls must be inlined.
/// A loop over several slices does best as a function of its own, whose arguments are known not to overlap.
#[cfg(target_arch = "x86_64")]
#[macro_export]
macro_rules! vectorised {
    (|$simd:ident| $body:expr) => {{
        let level = $crate::simd::level();
        match (level.as_avx2(), level.as_sse2()) {
            (Some($simd), _) => $crate::simd::fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            (_, Some($simd)) => $crate::simd::fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            _ => unreachable!("every x86-64 has SSE2"),
        }
    }};
    ($body:expr) => {
        $crate::vectorised!(|_simd| $body)
    };
}

/// Runs the body with the vector instructions that the processor has. All that it calls must be inlined.
#[cfg(not(target_arch = "x86_64"))]
#[macro_export]
macro_rules! vectorised {
    (|$simd:ident| $body:expr) => {
        $crate::simd::fearless_simd::dispatch!($crate::simd::level(), $simd => $body)
    };
    ($body:expr) => {
        $crate::vectorised!(|_simd| $body)
    };
}

/// As [`vectorised`], and for AVX-512 too. That takes longer to compile, so only the loops that gain most use it.
#[cfg(target_arch = "x86_64")]
#[macro_export]
macro_rules! widest {
    (|$simd:ident| $body:expr) => {
        match $crate::simd::level().as_avx512() {
            Some($simd) => $crate::simd::fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            None => $crate::vectorised!(|$simd| $body),
        }
    };
    ($body:expr) => {
        $crate::widest!(|_simd| $body)
    };
}

/// As [`vectorised`].
#[cfg(not(target_arch = "x86_64"))]
#[macro_export]
macro_rules! widest {
    ($($body:tt)*) => {
        $crate::vectorised!($($body)*)
    };
}
