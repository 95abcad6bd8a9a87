use std::fmt;

/// What is wrong with a scene: the place, the cause and the cure. Warnings have the same parts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invalid {
    /// The keys and list positions that lead to the place.
    pub path: Vec<String>,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub cure: String,
}

impl Invalid {
    /// A fault of the thing being built as a whole. Use [`Self::at`] to name one of its keys.
    pub fn new(cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self { path: Vec::new(), cause: cause.into(), cure: cure.into() }
    }

    /// The same fault as seen from one level further out, where it lies under `key`.
    #[must_use]
    pub fn at(mut self, key: impl ToString) -> Self {
        self.path.insert(0, key.to_string());
        self
    }

    /// As [`Self::at`], for a dotted path such as `grid.spacing`.
    #[must_use]
    pub fn under(self, path: &str) -> Self {
        path.rsplit('.').fold(self, Self::at)
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if !self.path.is_empty() {
            write!(formatter, "{}: ", self.path.join("."))?;
        }
        write!(formatter, "{}; {}", self.cause, self.cure)
    }
}

impl std::error::Error for Invalid {}

/// A cure that lists the valid names, led by the nearest to `given` if one is near.
pub fn choose_from(given: &str, valid: &[&str]) -> String {
    let list = valid.join(", ");
    let scored = valid.iter().map(|name| (strsim::jaro_winkler(given, name), name));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        None => "remove it".into(),
        Some((score, nearest)) if score > 0.75 => {
            format!("did you mean `{nearest}`? The choices are: {list}")
        }
        Some(_) => format!("use one of: {list}"),
    }
}

/// A number for a message, to four digits.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}
