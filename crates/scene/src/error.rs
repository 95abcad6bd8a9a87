use std::fmt;

use soundwake_plugin::Invalid;

use crate::yaml::Place;

/// An error or a warning about a scene, with its place in the user's text.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    origin: String,
    excerpt: Option<(Place, String)>,
    invalid: Invalid,
}

impl Diagnostic {
    pub(crate) fn new(origin: &str, invalid: Invalid, text: &str, place: Option<Place>) -> Self {
        let excerpt =
            place.map(|place| (place, text.lines().nth(place.0.saturating_sub(1)).unwrap_or("").into()));
        Self(Box::new(Parts { origin: origin.into(), excerpt, invalid }))
    }

    /// The key, the cause and the cure.
    pub fn fault(&self) -> &Invalid {
        &self.0.invalid
    }

    /// The same, with words on the run that it arose in.
    #[doc(hidden)]
    #[must_use]
    pub fn when(mut self, run: &str) -> Self {
        self.0.invalid.cause += &format!(" (in the run with {run})");
        self
    }

    /// The line and the column in the scene file, both from 1, if the fault lies there.
    pub fn place(&self) -> Option<(usize, usize)> {
        self.0.excerpt.as_ref().map(|(place, _)| *place)
    }
}

/// At most `length` letters from `start` on, with nothing that a terminal would act on.
fn printable(text: &str, start: usize, length: usize) -> String {
    text.chars()
        .skip(start)
        .take(length)
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect()
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Parts { origin, excerpt, invalid } = &*self.0;
        let place = self.place().map_or(String::new(), |(line, column)| format!(":{line}:{column}"));
        let head: Vec<String> = [format!("{origin}{place}"), invalid.path.join("."), invalid.cause.clone()]
            .iter()
            .filter(|part| !part.is_empty())
            .map(|part| printable(part, 0, 600))
            .collect();
        writeln!(formatter, "{}", head.join(": "))?;
        if let Some(((line, column), text)) = excerpt {
            let start = column.saturating_sub(80);
            writeln!(formatter, "{line:>6} | {}", printable(text, start, 120))?;
            writeln!(formatter, "       | {:>1$}", "^", column - start)?;
        }
        write!(formatter, "  help: {}", printable(&invalid.cure, 0, 600))
    }
}

impl std::error::Error for Diagnostic {}
