use soundwake_config::Invalid;
use soundwake_grid::Bounds;

/// The rectangle of the keys `x` and `y`, each the two ends of a range.
pub fn rectangle(x: [f64; 2], y: [f64; 2]) -> Result<Bounds, Invalid> {
    match [("x", x), ("y", y)].into_iter().find(|(_, [low, high])| high <= low) {
        Some((key, [low, high])) => {
            let cause = format!("[{low}, {high}] has no positive length");
            Err(Invalid::new(cause, "give the lower end first, then a higher one").at(key))
        }
        None => Ok(Bounds { low: [x[0], y[0]], high: [x[1], y[1]] }),
    }
}
