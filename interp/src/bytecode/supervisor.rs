//! How a long translation answers to the limits of whoever asked for it.

/// What a translation has done so far. A later pass, which reads and takes no more, gives zeros.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    /// The bytes of its input that it has read.
    pub(crate) read: usize,
    /// About how many bytes it holds.
    pub(crate) held: usize,
}

/// The supervisor has ended the translation, and knows why.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Abandoned;

/// Hears of the progress after every [`REPORT_BYTES`] of input or so.
pub(crate) type Supervisor<'s> = &'s mut dyn FnMut(Progress) -> Result<(), Abandoned>;

pub(crate) const REPORT_BYTES: usize = 1 << 10;

/// A supervisor with no limits.
pub(crate) fn unsupervised(_: Progress) -> Result<(), Abandoned> {
    Ok(())
}
