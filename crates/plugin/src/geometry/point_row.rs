use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use soundwake_config::{Invalid, Positive};
use soundwake_grid::Point;

const MOST_POINTS: u32 = 10_000;

/// Evenly spaced points along a line, an arc or a ring.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Row {
    /// How many.
    count: u32,
    /// The first point of a line.
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<Point>,
    /// Its last point.
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<Point>,
    /// The centre of an arc or a ring.
    #[serde(skip_serializing_if = "Option::is_none")]
    centre: Option<Point>,
    /// Its radius.
    #[serde(skip_serializing_if = "Option::is_none")]
    radius: Option<Positive>,
    /// The angles of an arc's first and last point, anticlockwise from +x. Default: a whole ring, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    span_degrees: Option<[f64; 2]>,
}

impl Row {
    /// The points, in order.
    pub fn points(&self) -> Result<Vec<Point>, Invalid> {
        if !(2..=MOST_POINTS).contains(&self.count) {
            return Err(Invalid::new(
                format!("{} points is out of range", self.count),
                format!("give 2 to {MOST_POINTS}"),
            )
            .at("count"));
        }
        let count = f64::from(self.count);
        let shares = (0..self.count).map(|number| f64::from(number) / (count - 1.0));
        match (self.from.zip(self.to), self.centre.zip(self.radius)) {
            (Some((from, to)), None)
                if self.centre.is_none() && self.radius.is_none() && self.span_degrees.is_none() =>
            {
                Ok(shares
                    .map(|share| [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])))
                    .collect())
            }
            (None, Some((centre, radius))) if self.from.is_none() && self.to.is_none() => {
                let [first, last] = self.span_degrees.unwrap_or([0.0, 360.0 - 360.0 / count]);
                let at = |(sin, cos): (f64, f64)| [centre[0] + radius.0 * cos, centre[1] + radius.0 * sin];
                Ok(shares.map(|share| at((first + share * (last - first)).to_radians().sin_cos())).collect())
            }
            _ => Err(Invalid::new(
                "this is neither a line nor an arc",
                "give `from` and `to`, or else `centre` and `radius`",
            )),
        }
    }
}
