//! Where sound comes from: sources with their signals, and initial fields.

use std::sync::Arc;

use soundwake_grid::{Bounds, Point};

use crate::kinds::sensor::Feature;
use crate::kinds::track::Track;

/// A function of time that drives a source.
pub trait Signal: Send + Sync {
    /// The value at a time from 0 on.
    fn value(&self, time: f64) -> f64;

    /// The highest frequency, in cycles per unit time, that carries much of its energy. It is used
    /// to warn of a grid that is too coarse.
    fn frequency(&self) -> Option<f64> {
        None
    }
}

/// A pattern in space: a source's, about its own position, or an initial pressure's.
pub trait Profile: Send + Sync {
    /// The value at a point.
    fn value(&self, point: Point) -> f64;

    /// A rectangle outside which it may be taken as 0.
    fn bounds(&self) -> Bounds;

    /// Where it has detail that a coarse grid could miss, and how fine that is.
    fn feature(&self) -> Option<Feature> {
        None
    }

    /// The values at all of `xs` for each of `ys` in turn.
    fn values(&self, xs: &[f64], ys: &[f64]) -> Vec<f64> {
        ys.iter().flat_map(|&y| xs.iter().map(move |&x| self.value([x, y]))).collect()
    }
}

/// How an emitter is spread in space.
#[derive(Clone)]
#[non_exhaustive]
pub enum Footprint {
    /// A delta function, of integral 1 on any grid.
    Point,
    /// A profile about the emitter's position.
    Spread(Arc<dyn Profile>),
}

/// One term of the forcing: f = c² · amplitude · footprint(x − position(t)) · signal(t).
#[derive(Clone)]
#[non_exhaustive]
pub struct Emitter {
    /// Where it is.
    pub track: Track,
    /// How it is spread.
    pub footprint: Footprint,
    /// Its constant factor.
    pub amplitude: f64,
    /// What drives it.
    pub signal: Arc<dyn Signal>,
}

impl Emitter {
    /// An emitter of these parts.
    pub fn new(track: Track, footprint: Footprint, amplitude: f64, signal: Box<dyn Signal>) -> Self {
        Self::sharing(track, footprint, amplitude, signal.into())
    }

    /// As [`Self::new`], with a signal that others use too.
    pub fn sharing(track: Track, footprint: Footprint, amplitude: f64, signal: Arc<dyn Signal>) -> Self {
        Self { track, footprint, amplitude, signal }
    }
}

/// An incident wave: amplitude · signal(t − direction · (x − origin) / c), and silent before the signal starts.
#[derive(Clone)]
#[non_exhaustive]
pub struct PlaneWave {
    /// A point on its front at time 0.
    pub origin: Point,
    /// The unit vector that it travels along.
    pub direction: Point,
    /// Its constant factor.
    pub amplitude: f64,
    /// Its form in time.
    pub signal: Arc<dyn Signal>,
}

impl PlaneWave {
    /// A wave of these parts.
    pub fn new(origin: Point, direction: Point, amplitude: f64, signal: Box<dyn Signal>) -> Self {
        Self { origin, direction, amplitude, signal: signal.into() }
    }
}

/// A source of sound, made of emitters, or of waves that come from outside.
pub trait Source: Send + Sync {
    /// Its emitters.
    fn emitters(&self) -> Vec<Emitter> {
        Vec::new()
    }

    /// Its incident waves.
    fn plane_waves(&self) -> Vec<PlaneWave> {
        Vec::new()
    }
}

impl Source for PlaneWave {
    fn plane_waves(&self) -> Vec<PlaneWave> {
        vec![self.clone()]
    }
}

impl Source for Emitter {
    fn emitters(&self) -> Vec<Emitter> {
        vec![self.clone()]
    }
}

/// A pressure that is present, at rest, when the run starts.
pub trait Initial: Profile {}

impl<P: Profile> Initial for P {}
