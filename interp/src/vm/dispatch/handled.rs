//! How a handler says that it leaves an instruction to a slower one.

/// The handler has had no effect, and leaves the instruction to a slower one.
#[derive(Clone, Copy)]
pub(super) struct Declined;

pub(super) type Handled<T = ()> = Result<T, Declined>;

#[inline(always)]
pub(super) fn decline<T>() -> Handled<T> {
    std::hint::cold_path();
    Err(Declined)
}

/// Declines unless `condition` holds.
#[inline(always)]
pub(super) fn require(condition: bool) -> Handled {
    if condition { Ok(()) } else { decline() }
}

pub(super) trait OrDecline<T> {
    fn or_decline(self) -> Handled<T>;
}

impl<T> OrDecline<T> for Option<T> {
    #[inline(always)]
    fn or_decline(self) -> Handled<T> {
        match self {
            Some(value) => Ok(value),
            None => decline(),
        }
    }
}
