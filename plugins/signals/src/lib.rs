//! Built-in signals.

mod chirp;
mod damped_sine;
mod formula;
mod ricker;
mod samples;
mod tone_burst;
mod wav;
