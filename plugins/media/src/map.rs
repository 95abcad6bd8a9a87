use std::path::PathBuf;

use soundwake_plugin::prelude::*;
use soundwake_plugin::{Material, Medium, Raster, Transparent, generic, rectangle};

use crate::map_detail::Detail;

/// One property from a two-dimensional `.npy` array or a PNG image. Each value fills one pixel of a rectangle, at any z.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Map {
    /// An array is indexed [y, x] with y rising. An image stands as it looks.
    file: PathBuf,
    /// What it sets: speed, density or absorption.
    property: Property,
    /// For an image, the values of black and of white.
    range: Option<[f64; 2]>,
    /// For an image with transparent pixels, what they stand for: unchanged, black or white.
    transparent: Option<Transparent>,
    /// The lowest and highest x that it covers. Default: the domain's.
    x: Option<[f64; 2]>,
    /// The lowest and highest y. Default: the domain's.
    y: Option<[f64; 2]>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Property {
    Speed,
    Density,
    Absorption,
}

struct Pixels {
    raster: Raster,
    property: Property,
    bounds: Bounds,
    /// Where a line of pixels could hide between a cell's corners.
    detail: Detail,
}

impl Medium for Pixels {
    fn apply(&self, point: Point, material: &mut Material) {
        if self.bounds.clearance(point) >= 0.0 {
            let [column, row] =
                [(0, self.raster.values.ncols()), (1, self.raster.values.nrows())].map(|(axis, count)| {
                    (((point[axis] - self.bounds.low[axis]) / self.bounds.size()[axis] * count as f64)
                        as usize)
                        .min(count - 1)
                });
            let property = match self.property {
                Property::Speed => &mut material.speed,
                Property::Density => &mut material.density,
                Property::Absorption => &mut material.absorption,
            };
            let opacity = self.raster.opacity_at([row, column]);
            *property = opacity * self.raster.values[[row, column]] + (1.0 - opacity) * *property;
        }
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn distance_to_interface(&self, point: Point) -> f64 {
        self.detail.distance(point)
    }
}

impl Plugin for Map {
    type Kind = dyn Medium;
    const NAME: &'static str = "map";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Medium>, Invalid> {
        let raster = Raster::read(context.locate(&mut self.file), self.range, self.transparent)?;
        let is_fit = |value: f64| {
            value.is_finite() && (value > 0.0 || (value == 0.0 && self.property == Property::Absorption))
        };
        if let Some(((row, column), value)) = raster
            .values
            .indexed_iter()
            .find(|&(pixel, value)| raster.opacity_at(pixel.into()) > 0.0 && !is_fit(*value))
        {
            let cause = format!("{} has {value} at [{row}, {column}]", self.file.display());
            return Err(
                Invalid::new(cause, "keep speed and density above 0, and absorption at 0 or more").at("file")
            );
        }
        let Bounds { low, high } = context.domain;
        let bounds =
            rectangle(*self.x.get_or_insert([low[0], high[0]]), *self.y.get_or_insert([low[1], high[1]]))?;
        Ok(Box::new(Pixels {
            detail: Detail::new(&raster, bounds, context),
            raster,
            property: self.property,
            bounds,
        }))
    }
}

/// The same in 3D, unchanged from the lowest z to the highest.
struct AlongZ(Box<dyn Medium>, [f64; 2]);

impl Medium<3> for AlongZ {
    fn apply(&self, [x, y, _]: [f64; 3], material: &mut Material) {
        self.0.apply([x, y], material);
    }

    fn distance_to_interface(&self, [x, y, _]: [f64; 3]) -> f64 {
        self.0.distance_to_interface([x, y])
    }

    fn bounds(&self) -> generic::Bounds<3> {
        let Bounds { low: [left, bottom], high: [right, top] } = self.0.bounds();
        generic::Bounds { low: [left, bottom, self.1[0]], high: [right, top, self.1[1]] }
    }
}

impl Plugin<3> for Map {
    type Kind = dyn Medium<3>;
    const NAME: &'static str = "map";

    fn build(&mut self, context: &generic::Context<3>) -> Result<Box<dyn Medium<3>>, Invalid> {
        Ok(Box::new(AlongZ(
            Plugin::<2>::build(self, &context.planar())?,
            [context.domain.low[2], context.domain.high[2]],
        )))
    }
}

register!(Map);
register!(Map, 3);
