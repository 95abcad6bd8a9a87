//! The spectra of traces.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

/// A spectrum is shown down to this many decibels below the highest.
const DEPTH: f64 = 70.0;

/// The frequencies, and each trace's level in decibels below the highest of all. Traces fade over
/// their last quarter, since a run starts in silence but may end in the middle of a sound.
pub fn spectra(interval: f64, traces: &[Vec<f64>]) -> (Vec<f64>, Vec<Vec<f64>>) {
    let count = traces.first().map_or(0, Vec::len);
    let length = (2 * count).next_power_of_two().max(1024);
    let transform = FftPlanner::new().plan_fft_forward(length);
    let fade = |index: usize| {
        (std::f64::consts::FRAC_PI_2 * (4.0 * (count - index) as f64 / count as f64).min(1.0)).sin().powi(2)
    };
    let magnitudes = |trace: &Vec<f64>| {
        let mut values: Vec<Complex<f64>> =
            trace.iter().enumerate().map(|(index, value)| (value * fade(index)).into()).collect();
        values.resize(length, 0.0.into());
        transform.process(&mut values);
        values[..=length / 2].iter().map(|value| value.norm()).collect::<Vec<f64>>()
    };
    let mut levels: Vec<Vec<f64>> = traces.iter().map(magnitudes).collect();
    let highest = levels.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
    levels.iter_mut().flatten().for_each(|level| *level = (20.0 * (*level / highest).log10()).max(-DEPTH));
    let last_heard =
        levels.iter().filter_map(|line| line.iter().rposition(|&level| level > 20.0 - DEPTH)).max();
    let shown = (last_heard.unwrap_or(length) * 5 / 4 + 8).min(length / 2 + 1);
    levels.iter_mut().for_each(|line| line.truncate(shown));
    ((0..shown).map(|bin| bin as f64 / (length as f64 * interval)).collect(), levels)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_tone_peaks_at_its_frequency_and_level() {
        let tone = |size: f64, frequency: f64| {
            (0..2000)
                .map(|n| size * (std::f64::consts::TAU * frequency * 0.01 * f64::from(n)).sin())
                .collect()
        };
        let (frequencies, levels) = super::spectra(0.01, &[tone(1.0, 7.0), tone(0.1, 12.0)]);
        for (line, (frequency, level)) in levels.iter().zip([(7.0, 0.0), (12.0, -20.0)]) {
            let (bin, top) = line.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
            assert!((frequencies[bin] - frequency).abs() < 0.03 && (top - level).abs() < 1.0);
        }
    }
}
