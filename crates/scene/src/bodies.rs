//! Makes the bodies of a scene.

use soundwake_model::Body;
use soundwake_plugin::generic::{Boundary, Context, Invalid, Positive, Shape, Track, short};

use crate::keys::Obstacle;

/// The default width of a diffuse and of a sharp wall, in cells.
pub const USUAL_WIDTHS: [f64; 2] = [3.0, 0.5];

/// A body's wall treatment, form and path.
type Parts<const D: usize> = (Box<dyn Boundary>, Box<dyn Shape<D>>, Track<D>);

pub fn build<const D: usize>(
    obstacles: &mut [Obstacle<D>],
    context: &Context<D>,
) -> Result<Vec<Body<D>>, Invalid> {
    let mut bodies: Vec<Body<D>> = Vec::new();
    for (number, obstacle) in obstacles.iter_mut().enumerate() {
        let body = context.within(number, |context| {
            let name = obstacle.name.get_or_insert_with(|| number.to_string()).clone();
            if bodies.iter().any(|body| body.name == name) {
                return Err(
                    Invalid::new(format!("two obstacles are named `{name}`"), "rename one").at("name")
                );
            }
            let (boundary, shape, track) = parts(obstacle, context)?;
            Body::new(name, shape, track, boundary, context)
        });
        bodies.push(body?);
    }
    Ok(bodies)
}

pub fn parts<const D: usize>(
    obstacle: &mut Obstacle<D>,
    context: &mut Context<D>,
) -> Result<Parts<D>, Invalid> {
    (context.start, context.body_moves) = (obstacle.position.0, obstacle.motion.is_some());
    let boundary = boundary(obstacle, context)?;
    let shape = context.build("shape", &mut obstacle.shape)?;
    let motion = obstacle.motion.as_mut().map(|motion| context.build("motion", motion)).transpose()?;
    let rotation = context.rotation(obstacle.axis, obstacle.angle_degrees)?;
    Ok((boundary, shape, Track::rotated(obstacle.position.0, rotation, motion)))
}

/// Makes a body's wall treatment, and settles its interface width.
fn boundary<const D: usize>(
    obstacle: &mut Obstacle<D>,
    context: &mut Context<D>,
) -> Result<Box<dyn Boundary>, Invalid> {
    context.interface_width =
        obstacle.interface_width.map_or(USUAL_WIDTHS[0] * context.spacing, |width| width.0);
    let boundary = context.build("boundary", &mut obstacle.boundary)?;
    let usual = USUAL_WIDTHS[usize::from(boundary.is_sharp())];
    let (advised, least) = if boundary.is_sharp() { (0.5, 0.4999) } else { (2.0, 1e-3) };
    context.interface_width = obstacle.interface_width.get_or_insert(Positive(usual * context.spacing)).0;
    let cells = context.interface_width / context.spacing;
    let cure = format!("make it {} or more, or refine the grid", short(advised * context.spacing));
    let too_thin = Invalid::new(format!("the interface is only {} cells wide", short(cells)), cure)
        .at("interface_width");
    if cells < least {
        return Err(too_thin);
    } else if cells < 0.999 * advised {
        context.warn(too_thin);
    }
    Ok(boundary)
}
