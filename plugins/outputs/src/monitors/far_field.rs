//! The near-to-far transform. Outside all scatterers the field is Σ aₙ Hₙ(kr) e^{inθ}, so the pressure
//! on one circle gives every aₙ, with no need for its gradient.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};
use std::fmt::Write;
use std::io;

use num_complex::Complex64;
use serde_json::Value;
use soundwake_plugin::prelude::*;
use soundwake_plugin::{Folder, PlaneWave, Side, Snapshot, short};

use super::{Sampling, Sums};

/// The pattern F, where p tends to F e^{ikr}/√r, in `far_field.csv`. Under one plane wave it is relative
/// to that wave, and comes with the scattering width 2π|F|². A pulse must die away before the run ends.
#[derive(Deserialize, Serialize, JsonSchema)]
struct FarField {
    /// Cycles per unit time.
    frequencies: Vec<Positive>,
    /// How many directions, evenly round the circle from +x. Default: 360.
    angles: Option<u32>,
    /// When to start. For a steady tone, leave out the onset and a whole number of periods to the end.
    #[serde(default)]
    from: NonNegative,
    /// The centre of the contour, which phases refer to. Default: the middle of what the scene holds.
    centre: Option<Point>,
    /// The radius of the contour. Default: a little more than encloses everything.
    radius: Option<Positive>,
}

const FILE: &str = "far_field.csv";

struct Writer {
    sampling: Sampling,
    speed: f64,
    centre: Point,
    radius: f64,
    contour: Vec<Point>,
    angles: u32,
    is_relative: bool,
    /// The transforms on the contour, and last that of the incident wave at the centre.
    sums: Sums,
}

impl Writer {
    /// F at each angle, from the transform on the contour.
    fn pattern(&self, wavenumber: f64, near: &[Complex64]) -> Vec<Complex64> {
        let (argument, count) = (wavenumber * self.radius, near.len() as f64);
        let highest = highest_mode(argument);
        let mode = |n: i32| {
            let turned = near
                .iter()
                .enumerate()
                .map(|(point, value)| value * Complex64::cis(-f64::from(n) * TAU * point as f64 / count));
            let (order, outgoing) = (
                n.abs(),
                Complex64::cis(-f64::from(n.abs()) * FRAC_PI_2 - FRAC_PI_4)
                    * (2.0 / (PI * wavenumber)).sqrt(),
            );
            let hankel = Complex64::new(libm::jn(order, argument), libm::yn(order, argument));
            if hankel.norm() < 1e100 {
                turned.sum::<Complex64>() / count * outgoing / hankel
            } else {
                Complex64::ZERO
            }
        };
        let modes: Vec<(i32, Complex64)> = (-highest..=highest).map(|n| (n, mode(n))).collect();
        let towards = |angle: u32| {
            modes
                .iter()
                .map(|(n, mode)| {
                    mode * Complex64::cis(f64::from(*n) * TAU * f64::from(angle) / f64::from(self.angles))
                })
                .sum()
        };
        (0..self.angles).map(towards).collect()
    }
}

/// Higher modes do not reach the far field.
fn highest_mode(argument: f64) -> i32 {
    (argument + 4.0 * argument.cbrt() + 8.0) as i32
}

impl Output for Writer {
    fn files(&self) -> Vec<String> {
        vec![FILE.into()]
    }

    fn record(&mut self, snapshot: &dyn Snapshot, _: &Folder) -> io::Result<()> {
        let clock = snapshot.clock();
        if let Some(interval) = self.sampling.interval(&clock) {
            let samples: Vec<f64> = self
                .contour
                .iter()
                .map(|&point| snapshot.scattered_at(point))
                .chain([snapshot.incident_at(self.centre)])
                .collect();
            self.sums.transform(&self.sampling.frequencies, &samples, clock.time(), interval);
        }
        Ok(())
    }

    fn close(&mut self, folder: &Folder) -> io::Result<()> {
        let count = self.contour.len() + 1;
        let mut text = format!(
            "frequency,angle_degrees,amplitude,phase_degrees{}\n",
            if self.is_relative { ",scattering_width" } else { "" }
        );
        for (frequency, parts) in self.sampling.frequencies.iter().zip(self.sums.values.chunks(2 * count)) {
            let values: Vec<Complex64> =
                (0..count).map(|point| Complex64::new(parts[point], parts[count + point])).collect();
            let unit = if self.is_relative { values[count - 1] } else { Complex64::ONE };
            // A run that stopped before the wave came has nothing to relate to.
            let pattern = if unit == Complex64::ZERO {
                Vec::new()
            } else {
                self.pattern(TAU * frequency / self.speed, &values[..count - 1])
            };
            for (angle, far) in pattern.into_iter().map(|far| far / unit).enumerate() {
                let width =
                    if self.is_relative { format!(",{:?}", TAU * far.norm_sqr()) } else { String::new() };
                let degrees = 360.0 * angle as f64 / f64::from(self.angles);
                writeln!(
                    text,
                    "{frequency:?},{degrees:?},{:?},{:?}{width}",
                    far.norm(),
                    far.arg().to_degrees()
                )
                .map_err(io::Error::other)?;
            }
        }
        folder.write(FILE, text.as_bytes())
    }

    fn save(&mut self, _: &Folder) -> io::Result<Value> {
        self.sums.save()
    }

    fn restore(&mut self, saved: Value, _: &Folder) -> io::Result<()> {
        self.sums.restore(saved)
    }
}

impl FarField {
    /// The centre and the radius of a circle in open water around all that scatters or emits.
    fn circle(&mut self, context: &Context) -> Result<(Point, f64), Invalid> {
        if context.occupants.iter().any(|occupant| occupant.moves) {
            let cause = "a body or a source moves, so its sound has no pattern at a fixed frequency";
            return Err(Invalid::new(cause, "remove the motion, or listen on a ring of probes"));
        }
        if context.geometry.sides().iter().flatten().any(|side| *side != Side::Pml)
            || context.geometry.layer_thickness()[0] == 0.0
        {
            return Err(Invalid::new(
                "a far field needs open water all round, but a side is a wall",
                "keep the PML on every side",
            ));
        }
        let points = || {
            context
                .occupants
                .iter()
                .flat_map(|occupant| occupant.points.iter().map(|&point| (point, occupant.margin)))
        };
        let middle = if points().next().is_some() {
            Bounds::of(points().map(|(point, _)| point))
        } else {
            context.domain
        };
        let centre = *self.centre.get_or_insert(middle.centre());
        let least = points()
            .map(|([x, y], margin)| (x - centre[0]).hypot(y - centre[1]) + margin)
            .fold(0.0, f64::max)
            + 2.0 * context.spacing;
        let most = context.domain.clearance(centre) - 2.0 * context.geometry.widest_spacing(0);
        let radius =
            self.radius.get_or_insert(Positive((least + 6.0 * context.spacing).min(most).max(least))).0;
        if !(least..=most).contains(&radius) {
            let cause = format!(
                "the contour needs a radius of {} to enclose all bodies, media and sources, and the domain allows {}",
                short(least),
                short(most)
            );
            return Err(Invalid::new(cause, "give a `radius` between those, or enlarge `domain`"));
        }
        Ok((centre, radius))
    }
}

/// Refuses a frequency at which the incident wave is too faint to divide by.
fn check_spectrum(wave: &PlaneWave, frequencies: &[f64], context: &Context) -> Result<(), Invalid> {
    let samples: Vec<(f64, f64)> = context.path_times().map(|time| (time, wave.signal.value(time))).collect();
    let whole: f64 = samples.iter().map(|sample| sample.1.abs()).sum();
    let at = |frequency: f64| {
        samples
            .iter()
            .map(|(time, value)| value * Complex64::cis(TAU * frequency * time))
            .sum::<Complex64>()
            .norm()
    };
    match frequencies.iter().position(|&frequency| at(frequency) <= 1e-3 * whole) {
        Some(number) => Err(Invalid::new(
            "the plane wave carries next to nothing at this frequency",
            "use a shorter pulse, or one nearer to it",
        )
        .at(number)
        .at("frequencies")),
        None => Ok(()),
    }
}

impl Plugin for FarField {
    type Kind = dyn Output;
    const NAME: &'static str = "far_field";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Output>, Invalid> {
        let (sampling, angles) =
            (Sampling::new(&self.frequencies, self.from, context)?, *self.angles.get_or_insert(360));
        if !(1..=36_000).contains(&angles) {
            return Err(
                Invalid::new(format!("{angles} directions is out of range"), "give 1 to 36,000").at("angles")
            );
        }
        let (centre, radius) = self.circle(context)?;
        let is_relative =
            context.plane_waves.len() == 1 && !context.occupants.iter().any(|occupant| occupant.emits);
        if is_relative {
            check_spectrum(&context.plane_waves[0], &sampling.frequencies, context)?;
        }
        let highest = sampling.frequencies.iter().copied().fold(0.0, f64::max);
        let count = 4 * highest_mode(TAU * highest / context.speed * radius);
        let at = |(sin, cos): (f64, f64)| [centre[0] + radius * cos, centre[1] + radius * sin];
        let contour =
            (0..count).map(|point| at((TAU * f64::from(point) / f64::from(count)).sin_cos())).collect();
        let sums = Sums::new(2.0 * sampling.frequencies.len() as f64 * f64::from(count + 1))?;
        Ok(Box::new(Writer {
            sampling,
            speed: context.speed,
            centre,
            radius,
            contour,
            angles,
            is_relative,
            sums,
        }))
    }
}

register!(FarField);
