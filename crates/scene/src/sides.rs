//! The keys of the domain's sides, and their check.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use soundwake_config::read;
use soundwake_grid::{Geometry, Side};
use soundwake_plugin::generic::{Invalid, Positive};

const NAMES: [[&str; 2]; 3] = [["left", "right"], ["bottom", "top"], ["front", "back"]];

/// What bounds the physical region on each side.
#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub struct Sides {
    /// At the lowest x.
    left: Given,
    /// At the highest x.
    right: Given,
    /// At the lowest y.
    bottom: Given,
    /// At the highest y.
    top: Given,
    /// In 3D, at the lowest z.
    #[serde(skip_serializing_if = "Option::is_none")]
    front: Option<Given>,
    /// At the highest z.
    #[serde(skip_serializing_if = "Option::is_none")]
    back: Option<Given>,
}

/// A name, or a mapping with a `type`.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(transparent)]
struct Given(#[schemars(with = "SideForm")] Value);

impl Default for Given {
    fn default() -> Self {
        Self(json!(SideName::Pml))
    }
}

// Only the schema reads this. As an untagged enum it would lose both the cause and the place of an error.
#[derive(JsonSchema)]
#[serde(untagged)]
#[allow(dead_code)]
enum SideForm {
    Name(SideName),
    Keys(SideKeys),
}

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum SideName {
    /// Open fluid.
    Pml,
    /// Zero pressure, as at the sea surface.
    Soft,
    /// A rigid wall, as of a tank.
    Hard,
    /// What leaves here comes in at the opposite side, which must be periodic too.
    Periodic,
    /// A locally reacting wall, such as grassland. It needs the key `impedance`.
    Impedance,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct SideKeys {
    #[serde(rename = "type")]
    name: SideName,
    /// The wall's impedance over that of the fluid, ζ = Z/ρc.
    impedance: Option<Positive>,
}

impl Given {
    /// Reads the side and its impedance, and respells them.
    fn settle(&mut self) -> Result<(Side, Option<f64>), Invalid> {
        let keys = if self.0.is_object() {
            read(&self.0)?
        } else {
            SideKeys { name: read(&self.0)?, impedance: None }
        };
        match (keys.name == SideName::Impedance, keys.impedance) {
            (true, None) => {
                return Err(Invalid::new(
                    "`impedance` is missing",
                    "write it like `{type: impedance, impedance: 10}`",
                ));
            }
            (false, Some(_)) => {
                return Err(Invalid::new(
                    "this side has no impedance",
                    "remove it, or write `type: impedance`",
                )
                .at("impedance"));
            }
            (true, _) => self.0 = json!(keys),
            (false, _) => self.0 = json!(keys.name),
        }
        let side = match keys.name {
            SideName::Pml => Side::Pml,
            SideName::Soft => Side::Soft,
            SideName::Hard => Side::Hard,
            SideName::Periodic => Side::Periodic,
            SideName::Impedance => Side::Impedance,
        };
        Ok((side, keys.impedance.map(|impedance| impedance.0)))
    }
}

/// The low and the high side on each axis.
#[derive(Clone, Copy)]
pub struct Settled<const D: usize> {
    pub kinds: [[Side; 2]; D],
    pub impedances: [[Option<f64>; 2]; D],
}

impl Sides {
    /// Checks the sides against each other.
    pub fn settle<const D: usize>(&mut self) -> Result<Settled<D>, Invalid> {
        let mut settled = Settled { kinds: [[Side::Pml; 2]; D], impedances: [[None; 2]; D] };
        let mut pairs = vec![[&mut self.left, &mut self.right], [&mut self.bottom, &mut self.top]];
        if D > 2 {
            pairs.push([&mut self.front, &mut self.back].map(Option::get_or_insert_default));
        } else if self.front.is_some() || self.back.is_some() {
            let key = NAMES[2][usize::from(self.front.is_none())];
            return Err(Invalid::new("a 2D scene has no such side", "remove it, or give `domain.z`").at(key));
        }
        for (axis, pair) in pairs.into_iter().enumerate() {
            for (end, given) in pair.into_iter().enumerate() {
                (settled.kinds[axis][end], settled.impedances[axis][end]) =
                    given.settle().map_err(|invalid| invalid.at(NAMES[axis][end]))?;
            }
            let is_periodic = settled.kinds[axis].map(|side| side == Side::Periodic);
            if is_periodic[0] != is_periodic[1] {
                let [own, other] = [is_periodic[1], is_periodic[0]].map(|end| NAMES[axis][usize::from(end)]);
                let cause = "a periodic side needs the opposite side to be periodic too";
                return Err(Invalid::new(cause, format!("add `{other}: periodic`")).at(own));
            }
        }
        Ok(settled)
    }
}

/// Turns a grid about the x axis, which must be its bottom side.
pub fn revolve<const D: usize>(geometry: Geometry<D>) -> Result<Geometry<D>, Invalid> {
    if D > 2 {
        return Err(
            Invalid::new("an axisymmetric scene has no `z`", "remove one of the two").at("axisymmetric")
        );
    }
    if geometry.coordinate(0, 1, 0.0) != 0.0 {
        return Err(Invalid::new("in an axisymmetric scene y is the radius", "let it start at 0").at("y"));
    }
    if !matches!(geometry.sides()[1][0], Side::Pml | Side::Hard) {
        return Err(
            Invalid::new("in an axisymmetric scene this side is the axis", "remove it").under("sides.bottom")
        );
    }
    Ok(geometry.revolved())
}

/// What a side is called in a scene.
pub fn name(axis: usize, upper: bool) -> &'static str {
    NAMES[axis][usize::from(upper)]
}
