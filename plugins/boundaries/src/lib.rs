//! Built-in wall treatments. Their defaults scale with c and ε, so they hold in any units.

mod hard_wall;
mod impedance;
mod interior;
mod rigid;
mod sharp;
mod sound_hard;
mod sound_soft;
mod sound_soft_sharp;
mod zero_flux;
