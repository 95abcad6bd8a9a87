//! Line charts as SVG, and the spectra that they show.

use std::io;

use plotters::prelude::*;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex;
use soundwake_plugin::short;

/// A chart has about this many points per line, however long the trace.
const POINTS: usize = 1200;

/// A spectrum is shown down to this many decibels below the highest.
const DEPTH: f64 = 70.0;

/// The colour of a line, as red, green and blue.
pub fn colour(line: usize) -> [u8; 3] {
    colorous::TABLEAU10[line % colorous::TABLEAU10.len()].into_array()
}

/// Keeps the lowest and the highest point of each stretch, so that a long trace keeps its envelope.
fn thinned(xs: &[f64], ys: &[f64]) -> Vec<(f64, f64)> {
    let points: Vec<(f64, f64)> = xs.iter().copied().zip(ys.iter().copied()).collect();
    let extremes = |stretch: &[(f64, f64)]| {
        let by_height = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
        let mut ends: Vec<_> = [stretch.iter().min_by(by_height), stretch.iter().max_by(by_height)]
            .into_iter()
            .flatten()
            .copied()
            .collect();
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        ends.dedup();
        ends
    };
    points.chunks(2 * points.len() / POINTS + 1).flat_map(extremes).collect()
}

pub fn svg(xs: &[f64], lines: &[Vec<f64>], [across, up]: [&str; 2]) -> io::Result<String> {
    let span = |values: &mut dyn Iterator<Item = f64>| {
        let (low, high) = values
            .filter(|value| value.is_finite())
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        // The plotting library needs a range that it can divide.
        if high - low > (1e-9 * high.abs()).max(1e-200) {
            low..high
        } else {
            low.min(0.0) - 1.0..high.max(0.0) * 2.0 + 1.0
        }
    };
    let mut text = String::new();
    let draw = |text: &mut String| -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
        let area = SVGBackend::with_string(text, (860, 280)).into_drawing_area();
        let mut builder = ChartBuilder::on(&area);
        builder.margin(12).x_label_area_size(40).y_label_area_size(84);
        let mut chart = builder
            .build_cartesian_2d(span(&mut xs.iter().copied()), span(&mut lines.iter().flatten().copied()))?;
        let number = |value: &f64| short(*value);
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.08)).label_style(("sans-serif", 15)).y_labels(6);
        mesh.x_desc(across).y_desc(up).x_label_formatter(&number).y_label_formatter(&number).draw()?;
        for (line, ys) in lines.iter().enumerate() {
            let [red, green, blue] = colour(line);
            chart
                .draw_series(LineSeries::new(thinned(xs, ys), RGBColor(red, green, blue).stroke_width(2)))?;
        }
        Ok(area.present()?)
    };
    draw(&mut text).map_err(io::Error::other)?;
    Ok(text)
}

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
