use soundwake_config::Invalid;
use soundwake_grid::{AXES, Bounds};

/// The rectangle of the keys `x` and `y`, each the two ends of a range.
pub fn rectangle(x: [f64; 2], y: [f64; 2]) -> Result<Bounds<2>, Invalid> {
    ranges(x, y, None)
}

/// The bounds of the keys `x`, `y` and, in 3D alone, `z`.
pub fn ranges<const D: usize>(x: [f64; 2], y: [f64; 2], z: Option<[f64; 2]>) -> Result<Bounds<D>, Invalid> {
    let given = match (D, z) {
        (2, Some(_)) => {
            return Err(Invalid::new("this key is for 3D scenes", "remove it, or give `domain.z`").at("z"));
        }
        (3, None) => return Err(Invalid::new("`z` is missing", "add the key `z`")),
        _ => [x, y, z.unwrap_or([0.0, 1.0])],
    };
    if let Some((key, [low, high])) = AXES.into_iter().zip(given).find(|(_, [low, high])| high <= low) {
        let cause = format!("[{low}, {high}] has no positive length");
        return Err(Invalid::new(cause, "give the lower end first, then a higher one").at(key));
    }
    let [low, high] = [0, 1].map(|end| std::array::from_fn(|axis| given[axis][end]));
    Ok(Bounds { low, high })
}
