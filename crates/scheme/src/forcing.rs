use std::ops::Range;

use soundwake_grid::{Field, Frame};

/// One emitter's share of a patch.
#[derive(Debug)]
pub struct SourceProfile {
    /// The emitter's place in [`crate::Step::strengths`].
    pub emitter: usize,
    /// Its profile, with zeros on the ghosts. It is empty if there are `points`.
    profile: Field,
    /// The few places where it is not zero, each with its value.
    points: Vec<(usize, f64)>,
    /// The places from its first value that is not zero to its last.
    span: Range<usize>,
}

impl SourceProfile {
    /// An emitter's profile.
    pub fn new(emitter: usize, profile: Field) -> Self {
        let is_set = |value: &f64| *value != 0.0;
        let span = profile.iter().position(is_set).unwrap_or(0)
            ..profile.iter().rposition(is_set).map_or(0, |last| last + 1);
        Self { emitter, profile, points: Vec::new(), span }
    }
}

/// The source term f of a patch: a sum of profiles, each times a strength that changes every step.
#[derive(Debug, Default)]
pub struct Forcing {
    /// The profiles, in the order of their emitters.
    pub loads: Vec<SourceProfile>,
    sum: Field,
    /// The places of `sum` that may be other than zero.
    span: Range<usize>,
}

/// τ² f, as `strength` times `profile`.
#[derive(Clone, Copy)]
pub(crate) struct ScaledProfile<'a> {
    pub profile: &'a [f64],
    pub strength: f64,
    /// The profile is zero before the first of these places, and from the second on.
    pub span: [usize; 2],
}

impl<'a> ScaledProfile<'a> {
    /// Its profile over a run of cells, unless that holds only zeros.
    #[inline(always)]
    pub fn over(self, start: usize, length: usize) -> Option<&'a [f64]> {
        (start < self.span[1] && self.span[0] < start + length).then(|| &self.profile[start..][..length])
    }
}

impl Forcing {
    /// Sets or removes one emitter's profile.
    pub fn set(&mut self, emitter: usize, profile: Option<Field>) {
        self.replace(emitter, profile.map(|profile| SourceProfile::new(emitter, profile)));
    }

    /// As [`Self::set`], from places and their values. A whole field for each element of an array would fill the memory.
    pub fn set_points(&mut self, emitter: usize, points: Vec<(usize, f64)>) {
        let places = || points.iter().map(|point| point.0);
        let span = places().min().unwrap_or(0)..places().max().map_or(0, |last| last + 1);
        let load = SourceProfile { emitter, profile: Field::default(), points, span };
        self.replace(emitter, Some(load).filter(|load| !load.points.is_empty()));
    }

    fn replace(&mut self, emitter: usize, load: Option<SourceProfile>) {
        match (self.loads.binary_search_by_key(&emitter, |load| load.emitter), load) {
            (Ok(place), Some(load)) => self.loads[place] = load,
            (Err(place), Some(load)) => self.loads.insert(place, load),
            (Ok(place), None) => drop(self.loads.remove(place)),
            (Err(_), None) => {}
        }
    }

    /// The profile that [`Self::set`] gave an emitter.
    pub fn profile(&self, emitter: usize) -> Option<&[f64]> {
        let place = self.loads.binary_search_by_key(&emitter, |load| load.emitter).ok()?;
        Some(&self.loads[place].profile)
    }

    /// Adds its profiles to a message.
    pub(crate) fn pack(&self, message: &mut Vec<f64>) {
        message.push(self.loads.len() as f64);
        for SourceProfile { emitter, profile, points, .. } in &self.loads {
            message.extend([*emitter, profile.len(), points.len()].map(|number| number as f64));
            message.extend_from_slice(profile);
            message.extend(points.iter().flat_map(|&(at, value)| [at as f64, value]));
        }
    }

    /// Takes those from the start of a message.
    pub(crate) fn unpack(&mut self, message: &mut &[f64]) {
        let mut next = |count: usize| message.split_off(..count).unwrap_or_default();
        for _ in 0..next(1)[0] as usize {
            let [emitter, length, points] = [(); 3].map(|()| next(1)[0] as usize);
            match points {
                0 => self.set(emitter, Some(next(length).to_vec().into())),
                _ => self
                    .set_points(emitter, next(2 * points).chunks(2).map(|p| (p[0] as usize, p[1])).collect()),
            }
        }
    }

    pub(crate) fn force<const D: usize>(
        &mut self,
        frame: &Frame<D>,
        strengths: &[f64],
    ) -> Option<ScaledProfile<'_>> {
        let active = self.loads.iter().filter(|load| strengths[load.emitter] != 0.0);
        let first = active.clone().next()?;
        let (profile, strength) = (&*first.profile, strengths[first.emitter]);
        if !profile.is_empty() && active.clone().nth(1).is_none() {
            return Some(ScaledProfile { profile, strength, span: [first.span.start, first.span.end] });
        }
        if self.sum.is_empty() {
            self.sum = Field::zeros(frame);
        }
        let sum = &mut *self.sum;
        sum[self.span.clone()].fill(0.0);
        self.span = first.span.clone();
        for load in active {
            self.span = self.span.start.min(load.span.start)..self.span.end.max(load.span.end);
            let strength = strengths[load.emitter];
            load.points.iter().for_each(|&(at, value)| sum[at] += strength * value);
            sum[load.span.clone()]
                .iter_mut()
                .zip(load.profile.get(load.span.clone()).unwrap_or(&[]))
                .for_each(|(sum, value)| *sum += strength * value);
        }
        Some(ScaledProfile { profile: &self.sum, strength: 1.0, span: [self.span.start, self.span.end] })
    }
}

/// The profile and strength over a run of cells, with zeros where there is no force.
#[inline(always)]
pub(crate) fn force_over<'a>(
    force: Option<ScaledProfile<'a>>,
    start: usize,
    length: usize,
) -> (&'a [f64], f64) {
    (or_zeros(force.map(|force| force.profile), start, length), force.map_or(0.0, |force| force.strength))
}

/// A run of a field, or zeros if there is none.
#[inline(always)]
pub(crate) fn or_zeros(field: Option<&[f64]>, start: usize, length: usize) -> &[f64] {
    static ZEROS: [f64; crate::stencil::WIDTH] = [0.0; crate::stencil::WIDTH];
    &field.map_or(&ZEROS[..], |field| &field[start..])[..length]
}
