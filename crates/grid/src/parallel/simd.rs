//! Chooses the vector instructions at run time. Every loop that should use them runs inside [`crate::vectorised`].

use std::sync::LazyLock;

pub use fearless_simd;
use fearless_simd::Level;

/// The best instructions that the processor has. With `SOUNDWAKE_SIMD=baseline` in the environment, they are
/// those that every processor of its family has.
#[inline]
pub fn level() -> Level {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var_os("SOUNDWAKE_SIMD") {
        Some(choice) if choice == "baseline" => Level::baseline(),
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
