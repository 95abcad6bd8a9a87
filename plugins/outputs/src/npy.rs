use std::io;
use std::time::Instant;

use ndarray::{Array1, ArrayD};
use ndarray_npy::WriteNpyExt;
use serde_json::Value;
use soundwake_plugin::prelude::*;
use soundwake_plugin::{Cadence, Clock, Folder, IndexBox, Quantity, Snapshot};

/// Arrays for NumPy, in the folder `arrays`: `x.npy`, `y.npy` and `time.npy`, and for each time and
/// field a file such as `pressure_00000.npy`, indexed [y, x], or for a vector [y, x, component].
#[derive(Deserialize, Serialize, JsonSchema)]
struct Npy {
    /// The time between arrays.
    every: Positive,
    /// Any of pressure, psi, level and the further fields of `vtk`. Default: pressure.
    fields: Option<Vec<Quantity>>,
    /// The level to resample to. Default: the finest.
    level: Option<u32>,
    /// Whether to include the PML.
    #[serde(default)]
    pml: bool,
}

struct Writer {
    cadence: Cadence,
    quantities: Vec<Quantity>,
    level: usize,
    cells: IndexBox,
    times: Vec<f64>,
    listed: Instant,
}

impl Writer {
    fn write_times(&mut self, folder: &Folder) -> io::Result<()> {
        self.listed = Instant::now();
        write("arrays/time", Array1::from(self.times.clone()), folder)
    }
}

pub fn write(name: &str, array: impl WriteNpyExt, folder: &Folder) -> io::Result<()> {
    folder.write_with(&format!("{name}.npy"), false, |file| array.write_npy(file).map_err(io::Error::other))
}

impl Output for Writer {
    fn files(&self) -> Vec<String> {
        vec!["arrays".into()]
    }

    fn needs_velocity(&self) -> bool {
        self.quantities.iter().any(|quantity| quantity.needs_velocity())
    }

    fn reads_within_step(&self, clock: &Clock) -> bool {
        self.cadence.is_due_at(clock)
    }

    fn record(&mut self, snapshot: &dyn Snapshot, folder: &Folder) -> io::Result<()> {
        let (clock, [columns, rows]) = (snapshot.clock(), self.cells.size());
        for (axis, name) in ["arrays/x", "arrays/y"].into_iter().enumerate().filter(|_| clock.step == 0) {
            let centre = |index: i64| snapshot.geometry().coordinate(self.level, axis, index as f64 + 0.5);
            write(name, Array1::from_iter(self.cells.range(axis).map(centre)), folder)?;
        }
        while let Some(time) = self.cadence.take(clock.time(), &clock) {
            for &quantity in &self.quantities {
                let shape = [rows, columns, quantity.components()];
                let values = ArrayD::from_shape_vec(
                    &shape[..if shape[2] > 1 { 3 } else { 2 }],
                    snapshot.values(quantity, self.level, self.cells, time),
                );
                write(
                    &format!("arrays/{}_{:05}", quantity.name(), self.times.len()),
                    values.map_err(io::Error::other)?,
                    folder,
                )?;
            }
            self.times.push(time);
            if crate::listing::is_due(self.times.len(), self.listed) {
                self.write_times(folder)?;
            }
        }
        Ok(())
    }

    fn close(&mut self, folder: &Folder) -> io::Result<()> {
        self.write_times(folder)
    }

    fn memory_estimate(&self, _: f64) -> f64 {
        let per_cell = if self.needs_velocity() { 32.0 } else { 8.0 };
        per_cell * self.cells.count() as f64
    }

    fn disk_estimate(&self, _: f64) -> f64 {
        let values: usize = self.quantities.iter().map(|quantity| quantity.components()).sum();
        8.0 * self.cells.count() as f64 * values as f64 * self.cadence.count() as f64
    }

    fn save(&mut self, _: &Folder) -> io::Result<Value> {
        Ok(self.times.clone().into())
    }

    fn restore(&mut self, saved: Value, folder: &Folder) -> io::Result<()> {
        self.times = serde_json::from_value(saved)?;
        self.cadence.skip(self.times.len() as u64);
        self.write_times(folder)
    }
}

impl Plugin for Npy {
    type Kind = dyn Output;
    const NAME: &'static str = "npy";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Output>, Invalid> {
        let geometry = &context.geometry;
        let level = crate::resampling_level(*self.level.get_or_insert(geometry.finest() as u32), context)
            .map_err(|invalid| invalid.at("level"))?;
        let cells = if self.pml { geometry.domain(level) } else { geometry.physical(level) };
        let quantities = self.fields.get_or_insert(vec![Quantity::Pressure]).clone();
        if quantities.contains(&Quantity::Scattered) {
            context.warn_of_direct_sound(false);
        }
        Ok(Box::new(Writer {
            cadence: Cadence::new(self.every, crate::MOST_FRAMES, context)?,
            quantities,
            level,
            cells,
            times: Vec::new(),
            listed: Instant::now(),
        }))
    }
}

register!(Npy);
