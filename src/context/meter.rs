//! Work that cannot be priced beforehand, such as a series whose length depends on its argument.
//!
//! A formula's evaluation takes no budget. So such work is [charged](charge) as it is done, to the
//! budget that the thread is [metering](Budget::metered).

use super::budget::{Budget, Counted, Exhausted};
use std::cell::Cell;

/// `None` once a charge has been refused.
type Reading = Option<u64>;

thread_local!(static LEFT: Cell<Reading> = const { Cell::new(Some(u64::MAX)) });

thread_local!(static HAS_GIVEN_UP: Cell<bool> = const { Cell::new(false) });

/// Takes the units. If there are too few, the caller is to give up with an unknown value.
pub(crate) fn charge(units: u64) -> Counted<()> {
    super::check();
    let left = LEFT.get().and_then(|left| left.checked_sub(units));
    LEFT.set(left);
    left.map(|_| ()).ok_or(Exhausted)
}

/// Records that a value is left unknown because it would take too much work.
pub(crate) fn give_up() {
    HAS_GIVEN_UP.set(true);
}

/// The result of `work`, and whether it [gave up](give_up) on anything. An outer watcher is not
/// told.
pub(crate) fn watching_for_giving_up<T>(work: impl FnOnce() -> T) -> (T, bool) {
    let outer = HAS_GIVEN_UP.replace(false);
    let result = work();
    (result, HAS_GIVEN_UP.replace(outer))
}

impl Budget {
    /// Runs `work`, and pays for what it charges. Its result is void if that is too much.
    ///
    /// An outer meter is not charged as well.
    pub fn metered<T>(&self, work: impl FnOnce() -> T) -> Counted<T> {
        let _outer = OuterMeter(LEFT.replace(Some(self.left())));
        let result = work();
        let left = LEFT.get();
        self.spend(self.left() - left.unwrap_or(0).min(self.left()))?;
        left.map(|_| result).ok_or(Exhausted)
    }
}

/// Runs `work`, which may charge no more than these units. The outer meter pays for them.
pub(crate) fn capped<T>(units: u64, work: impl FnOnce() -> T) -> T {
    let Some(outer) = LEFT.get().filter(|left| *left > units) else {
        return work();
    };
    let mut restored = OuterMeter(LEFT.replace(Some(units)));
    let result = work();
    restored.0 = Some(outer - units + LEFT.get().unwrap_or(0));
    result
}

/// Runs `work` free of charge: a parallel job or a cached value must not depend on a meter that
/// its thread happens to have.
pub(super) fn unmetered<T>(work: impl FnOnce() -> T) -> T {
    let _outer = OuterMeter(LEFT.replace(Some(u64::MAX)));
    work()
}

/// Puts back the reading that the thread had before, also when the stack unwinds.
struct OuterMeter(Reading);

impl Drop for OuterMeter {
    fn drop(&mut self) {
        LEFT.set(self.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn charges_go_to_the_innermost_budget_and_a_refusal_voids_the_result() {
        let (outer, inner) = (Budget::new(100), Budget::new(10));
        let result = outer.metered(|| {
            charge(30).unwrap();
            assert_eq!(inner.metered(|| charge(11).is_err()), Err(Exhausted));
            unmetered(|| charge(1000)).unwrap();
            charge(20)
        });
        assert_eq!(result, Ok(Ok(())));
        assert_eq!((outer.left(), inner.left()), (50, 0));
    }
}
